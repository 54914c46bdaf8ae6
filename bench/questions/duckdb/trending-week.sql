SELECT t.label, inflow
FROM (
  SELECT v.term, sum(d.assets) AS inflow FROM trade d JOIN vault v ON v.id = d.vault
  WHERE d.time >= '2026-10-24' AND d.kind <> 2 GROUP BY v.term
) s JOIN term t ON t.id = s.term
ORDER BY inflow DESC, t.label LIMIT 10
