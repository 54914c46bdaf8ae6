SELECT 'ethereum:' || address AS account, n
FROM (SELECT account AS id, count(*) AS n FROM position WHERE source = 1 GROUP BY account) JOIN account USING (id)
ORDER BY n DESC, address LIMIT 10
