WITH active AS (SELECT DISTINCT date_trunc('month', time) AS active, coalesce(sender, holder) AS account FROM trade WHERE kind <> 2)
SELECT strftime(began, '%Y-%m') AS cohort, strftime(active, '%Y-%m') AS month, count(*) AS accounts
FROM active JOIN (SELECT account, min(active) AS began FROM active GROUP BY account) USING (account)
GROUP BY began, active ORDER BY 1, 2
