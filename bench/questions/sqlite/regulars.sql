SELECT account, trades, divide(fees, trades) AS meanFee, strftime('%Y-%m-%dT%H:%M:%SZ', latest, 'unixepoch') AS latest
FROM (
  SELECT 'ethereum:' || address AS account, trades, fees, latest
  FROM (
    SELECT coalesce(sender, holder) AS id, count(*) AS trades, exact_sum(fee) AS fees, max(time) AS latest
    FROM trade GROUP BY 1 HAVING count(*) >= 100
  ) CROSS JOIN account USING (id)
  ORDER BY trades DESC, address LIMIT 20
)
ORDER BY trades DESC, account
