SELECT exact_sum(fee) AS fees FROM trade
