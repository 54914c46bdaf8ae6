SELECT a.kind, count(*) AS atoms, coalesce(sum(r.n), 0) AS redemptions
FROM atom a LEFT JOIN (
  SELECT v.term, count(*) AS n FROM trade d CROSS JOIN vault v ON v.id = d.vault WHERE d.kind = 2 GROUP BY v.term
) r ON r.term = a.term
GROUP BY a.kind ORDER BY a.kind
