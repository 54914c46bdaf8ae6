SELECT strftime('%Y-%m-%dT%H:%M:%SZ', d.time, 'unixepoch') AS "at", 'ethereum:' || a.address AS account, d.assets AS "in", t.label
FROM trade d
CROSS JOIN account a ON a.id = coalesce(d.sender, d.holder)
CROSS JOIN vault v ON v.id = d.vault
CROSS JOIN term t ON t.id = v.term
WHERE d.source = 1 AND d.kind <> 2 AND d.time >= (SELECT time FROM trade WHERE source = 1 AND kind <> 2 ORDER BY time DESC LIMIT 1 OFFSET 19)
ORDER BY d.time DESC, a.address, sortable(d.assets), t.label LIMIT 20
