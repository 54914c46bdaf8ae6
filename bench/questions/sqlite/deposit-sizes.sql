SELECT CASE length(CAST(assets AS INTEGER)) WHEN 1 THEN assets >= '1' WHEN 2 THEN 10 ELSE 100 END AS atLeast,
  count(*) AS deposits, exact_sum(assets) AS total
FROM trade WHERE kind <> 2 GROUP BY 1 ORDER BY 1
