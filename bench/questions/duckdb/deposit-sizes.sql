SELECT CASE WHEN assets < 1 THEN 0 WHEN assets < 10 THEN 1 WHEN assets < 100 THEN 10 ELSE 100 END AS atLeast,
  count(*) AS deposits, sum(assets) AS total
FROM trade WHERE kind <> 2 GROUP BY 1 ORDER BY 1
