SELECT substr(date(time, 'unixepoch'), 1, 7) AS month, count(DISTINCT coalesce(sender, holder)) AS accounts
FROM trade WHERE kind <> 2 GROUP BY 1 ORDER BY 1
