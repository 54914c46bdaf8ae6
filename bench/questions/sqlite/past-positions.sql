-- With max(), SQLite takes the bare column from the row that has the maximum.
SELECT v.curve, count(*) AS positions, count(DISTINCT p.holder) AS holders, exact_sum(p.balance) AS total
FROM (
  SELECT vault, holder, balance, max(block << 24 | log) FROM trade WHERE source = 1 AND time < unixepoch('2026-05-01') GROUP BY +vault, +holder
) p CROSS JOIN vault v ON v.id = p.vault
WHERE p.balance <> '0'
GROUP BY v.curve ORDER BY v.curve
