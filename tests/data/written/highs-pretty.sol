Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0          inf            6               Integer     chairs
        1                   1          inf            6               Integer     tables
        2                   0            1            1               Integer     open
        3                   0            6            1               Continuous  overtime
        4                  -5           -1           -1               Integer     shift
        5                -inf            4            4               Continuous  stock
        6                -inf          inf         -4.5               Continuous  debt
        7                   2            2            2               Continuous  fee
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                -inf         61.5           60               wood
        1                   4           17           17               hours
        2                -inf            0          -44               opening
        3                  -2          inf           -1               mix
        4                   1            1            1               books

Model status: Optimal

Objective value: 172.5
Objective bound: 172.5
MIP rel gap: 0%
