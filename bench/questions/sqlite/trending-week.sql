SELECT t.label, inflow
FROM (
  SELECT v.term, exact_sum(d.assets) AS inflow FROM trade d CROSS JOIN vault v ON v.id = d.vault
  WHERE d.source = 1 AND d.time >= unixepoch('2026-10-24') AND d.kind <> 2 GROUP BY v.term
) s CROSS JOIN term t ON t.id = s.term
ORDER BY inflow DESC, t.label LIMIT 10
