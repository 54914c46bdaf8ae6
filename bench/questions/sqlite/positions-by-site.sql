SELECT substr(rest, 1, instr(rest, '/') - 1) AS host, sum(n) AS positions
FROM (
  SELECT rtrim(substr(s.o, instr(s.o, '://') + 3), '>') || '/' AS rest,
    (SELECT count(*) FROM vault v CROSS JOIN position p ON p.vault = v.id WHERE v.term = t.id) AS n
  FROM statement s
  CROSS JOIN node u ON u.id = s.s
  CROSS JOIN term t ON t.source = 1 AND t.key = substr(u.term, -67, 66)
  WHERE s.p = (SELECT id FROM node WHERE term = '<http://schema.org/url>')
)
GROUP BY 1 ORDER BY positions DESC, host LIMIT 10
