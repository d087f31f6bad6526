Model status
Optimal

# Primal solution values
Feasible
Objective 172.5
Objective_bound 172.5
MIP_rel_gap 0
# Columns 8
chairs 6
tables 6
open 1
overtime 1
shift -1
stock 4
debt -4.5
fee 2
# Rows 5
wood 60
hours 17
opening -44
mix -1
books 1

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None
