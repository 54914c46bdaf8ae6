-- In doubles, as SPARQL gives a product with more than 18 fractional digits.
SELECT 'ethereum:' || address AS account, value
FROM (
  SELECT p.account AS id, sum(CAST(p.shares AS DOUBLE) * CAST(v.price AS DOUBLE)) AS value
  FROM position p JOIN vault v ON v.id = p.vault WHERE p.source = 1 GROUP BY p.account
) JOIN account USING (id)
ORDER BY value DESC, address LIMIT 10
