SELECT 'ethereum:' || address AS account, trades, meanFee, strftime(latest, '%Y-%m-%dT%H:%M:%SZ') AS latest
FROM (
  SELECT coalesce(sender, holder) AS id, count(*) AS trades, avg(fee) AS meanFee, max(time) AS latest
  FROM trade GROUP BY 1 HAVING count(*) >= 100
) JOIN account USING (id)
ORDER BY trades DESC, address LIMIT 20
