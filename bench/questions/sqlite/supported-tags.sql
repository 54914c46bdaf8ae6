SELECT o.label, count(*) AS things, exact_sum(x.staked) AS stake
FROM statement s
CROSS JOIN triple t ON t.term = s.claim
CROSS JOIN term pro ON pro.id = t.term
CROSS JOIN term con ON con.id = t.counter
CROSS JOIN term x ON x.id = t.subject
CROSS JOIN term o ON o.id = t.object
WHERE s.p = (SELECT id FROM node WHERE term = '<http://schema.org/keywords>') AND sortable(pro.staked) > sortable(con.staked)
GROUP BY o.id, o.label ORDER BY stake DESC, o.label LIMIT 10
