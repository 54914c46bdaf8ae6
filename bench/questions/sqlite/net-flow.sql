SELECT month, subtract(max(iif(out, '0', total)), max(iif(out, total, '0'))) AS net, sum(n) AS trades
FROM (
  SELECT substr(date(time, 'unixepoch'), 1, 7) AS month, kind = 2 AS out, exact_sum(assets) AS total, count(*) AS n
  FROM trade GROUP BY 1, 2
)
GROUP BY month ORDER BY month
