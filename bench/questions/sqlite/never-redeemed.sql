SELECT count(*) AS n FROM (SELECT DISTINCT account FROM position WHERE source = 1)
WHERE account NOT IN (SELECT coalesce(sender, holder) FROM trade WHERE kind = 2)
