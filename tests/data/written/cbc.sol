Optimal - objective value -172.50000000
      0 chairs                 6                      -5
      1 tables                 6                      -9
      2 open                   1                      20
      3 overtime               1                     0.5
      4 shift                 -1                    -2.5
      5 stock                  4                    -2.5
      6 debt                -4.5                       0
      7 fee                    2                   -1.25
