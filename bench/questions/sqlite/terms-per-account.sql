SELECT terms, count(*) AS accounts
FROM (SELECT count(DISTINCT v.term) AS terms FROM position p CROSS JOIN vault v ON v.id = p.vault WHERE p.source = 1 GROUP BY p.account)
GROUP BY terms ORDER BY terms LIMIT 50
