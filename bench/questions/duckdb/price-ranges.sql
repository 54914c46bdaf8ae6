SELECT t.label, v.curve, changes, low, high
FROM (SELECT vault, count(*) AS changes, min(price) AS low, max(price) AS high FROM price GROUP BY vault HAVING count(*) >= 50) s
JOIN vault v ON v.id = s.vault
JOIN term t ON t.id = v.term
ORDER BY changes DESC, t.label, v.curve LIMIT 20
