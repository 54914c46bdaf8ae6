SELECT sum(fee) AS fees FROM trade
