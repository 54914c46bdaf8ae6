SELECT o.label AS tag, count(DISTINCT p.account) AS stakers
FROM term h
CROSS JOIN triple t ON t.predicate = h.id
CROSS JOIN term o ON o.id = t.object
CROSS JOIN vault v ON v.term = t.term
CROSS JOIN position p ON p.vault = v.id
WHERE h.label = 'has tag'
GROUP BY o.label ORDER BY stakers DESC, tag LIMIT 10
