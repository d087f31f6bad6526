\Problem name: highs.mps

Minimize
OBJROW: -5 chairs -9 tables + 20 open + 0.50000 overtime -2 shift -1.50000 stock + debt -0.25000 fee
Subject To
wood:  3 chairs + 7 tables <= 61.50000
hours:  2 chairs + tables - overtime <= 17
hours_low: 2 chairs + tables - overtime >= 4
opening:  tables -50 open <= 0
mix:  chairs - tables + shift >= -2
books:  0.50000 shift + stock + debt + fee = 1
Bounds
 1 <= tables
 0 <= open <= 1
 0 <= overtime <= 6
 -5 <= shift <= -1
stock <= 4
 stock Free
 debt Free
 2 <= fee <= 2
Integers
chairs tables open shift 
End
