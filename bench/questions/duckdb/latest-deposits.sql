SELECT strftime(d.time, '%Y-%m-%dT%H:%M:%SZ') AS "at", 'ethereum:' || a.address AS account, d.assets AS "in", t.label
FROM trade d
JOIN account a ON a.id = coalesce(d.sender, d.holder)
JOIN vault v ON v.id = d.vault
JOIN term t ON t.id = v.term
WHERE d.kind <> 2 AND d.time >= (SELECT time FROM trade WHERE kind <> 2 ORDER BY time DESC LIMIT 1 OFFSET 19)
ORDER BY d.time DESC, a.address, d.assets, t.label LIMIT 20
