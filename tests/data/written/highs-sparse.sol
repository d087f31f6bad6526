Model status
Optimal

# Primal solution values
Feasible
Objective 172.5
Objective_bound 172.5
MIP_rel_gap 0
# Columns -8 sparse
chairs 6 0
tables 6 1
open 1 2
overtime 1 3
shift -1 4
stock 4 5
debt -4.5 6
fee 2 7
