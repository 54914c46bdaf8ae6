SELECT 'ethereum:' || address AS account, total, n
FROM (SELECT coalesce(receiver, holder) AS id, sum(assets) AS total, count(*) AS n FROM trade WHERE kind <> 2 GROUP BY 1)
JOIN account USING (id)
ORDER BY total DESC, address LIMIT 10
