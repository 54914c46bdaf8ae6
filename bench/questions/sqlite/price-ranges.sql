SELECT t.label, v.curve, changes, substr(low, 2) AS low, substr(high, 2) AS high
FROM (
  SELECT vault, count(*) AS changes, min(sortable(price)) AS low, max(sortable(price)) AS high
  FROM price GROUP BY +vault HAVING count(*) >= 50
) s
CROSS JOIN vault v ON v.id = s.vault
CROSS JOIN term t ON t.id = v.term
ORDER BY changes DESC, t.label, v.curve LIMIT 20
