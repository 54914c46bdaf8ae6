SELECT regexp_extract(o, '^<https?://([^/>]+)', 1) AS host, sum(n) AS positions
FROM (
  SELECT s.o, count(*) AS n
  FROM statement s
  JOIN node u ON u.id = s.s
  JOIN term t ON t.key = substr(u.term, -67, 66)
  JOIN vault v ON v.term = t.id
  JOIN position p ON p.vault = v.id
  WHERE s.p = (SELECT id FROM node WHERE term = '<http://schema.org/url>')
  GROUP BY s.o
)
GROUP BY 1 ORDER BY positions DESC, host LIMIT 10
