SELECT v.curve, count(*) AS deposits, count(p.account) AS held
FROM trade d
CROSS JOIN vault v ON v.id = d.vault
LEFT JOIN position p ON p.source = 1 AND p.account = coalesce(d.receiver, d.holder) AND p.vault = d.vault
WHERE d.source = 1 AND d.time < unixepoch('2026-01-01') AND d.kind <> 2
GROUP BY v.curve ORDER BY v.curve
