SELECT strftime(month, '%Y-%m') AS month, accounts
FROM (SELECT date_trunc('month', time) AS month, count(DISTINCT coalesce(sender, holder)) AS accounts FROM trade WHERE kind <> 2 GROUP BY 1)
ORDER BY 1
