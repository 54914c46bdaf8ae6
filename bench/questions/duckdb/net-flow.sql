SELECT strftime(month, '%Y-%m') AS month, net, trades
FROM (SELECT date_trunc('month', time) AS month, sum(if(kind = 2, -assets, assets)) AS net, count(*) AS trades FROM trade GROUP BY 1)
ORDER BY 1
