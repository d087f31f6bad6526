# Solution for model workshop
# Objective value = 172.5
chairs 6
tables 6
open 1
overtime 1
shift -1
stock 4
debt -4.5
fee 2
Rghours 0
