SELECT trim(s.o, '<>') AS type, sum(d.assets) AS inflow, count(DISTINCT coalesce(d.sender, d.holder)) AS accounts
FROM statement s
JOIN node n ON n.id = s.s
JOIN term t ON t.source = 1 AND t.key = substr(n.term, -67, 66)
JOIN vault v ON v.term = t.id
JOIN trade d ON d.vault = v.id
WHERE s.p = (SELECT id FROM node WHERE term = '<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>')
  AND s.o IN ('<http://schema.org/Person>', '<http://schema.org/Organization>') AND d.kind <> 2
GROUP BY s.o ORDER BY s.o
