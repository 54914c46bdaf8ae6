WITH active AS MATERIALIZED (
  SELECT DISTINCT substr(date(time, 'unixepoch'), 1, 7) AS month, coalesce(sender, holder) AS account FROM trade WHERE kind <> 2
)
SELECT cohort, month, count(*) AS accounts
FROM active CROSS JOIN (SELECT account, min(month) AS cohort FROM active GROUP BY account) USING (account)
GROUP BY 1, 2 ORDER BY 1, 2
