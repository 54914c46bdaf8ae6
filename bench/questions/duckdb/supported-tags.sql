SELECT o.label, count(*) AS things, sum(x.staked) AS stake
FROM statement s
JOIN triple t ON t.term = s.claim
JOIN term pro ON pro.id = t.term
JOIN term con ON con.id = t.counter
JOIN term x ON x.id = t.subject
JOIN term o ON o.id = t.object
WHERE s.p = (SELECT id FROM node WHERE term = '<http://schema.org/keywords>') AND pro.staked > con.staked
GROUP BY o.id, o.label ORDER BY stake DESC, o.label LIMIT 10
