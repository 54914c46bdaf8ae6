SELECT a.kind, count(*) AS atoms, exact_sum(t.staked) AS stake
FROM atom a CROSS JOIN term t ON t.id = a.term
WHERE a.term NOT IN (
  SELECT v.term FROM trade d CROSS JOIN vault v ON v.id = d.vault WHERE d.source = 1 AND d.time >= unixepoch('2026-10-01') AND d.kind <> 2
)
GROUP BY a.kind ORDER BY a.kind
