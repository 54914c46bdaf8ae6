SELECT v.curve, count(*) AS positions, count(DISTINCT p.holder) AS holders, sum(p.balance) AS total
FROM (
  SELECT vault, holder, arg_max(balance, block << 24 | log) AS balance FROM trade WHERE time < '2026-05-01' GROUP BY vault, holder
) p JOIN vault v ON v.id = p.vault
WHERE p.balance > 0
GROUP BY v.curve ORDER BY v.curve
