SELECT count(*) AS accounts, sum(n) AS positions
FROM (SELECT account, count(*) AS n FROM position WHERE source = 1 GROUP BY account) p
WHERE NOT EXISTS (SELECT 1 FROM term WHERE creator = p.account)
