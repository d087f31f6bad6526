\ENCODING=ISO-8859-1
\Problem name: highs.mps

Maximize
 Obj: 5 chairs + 9 tables - 20 open - 0.5 overtime + 2 shift + 1.5 stock - debt
      + 0.25 fee + 100
Subject To
 wood:    3 chairs + 7 tables <= 61.5
 hours:   2 chairs + tables - overtime - Rghours  = 17
 opening: tables - 50 open <= 0
 mix:     chairs - tables + shift >= -2
 books:   0.5 shift + stock + debt + fee  = 1
Bounds
      chairs >= 0
      tables >= 1
 0 <= open <= 1
 0 <= overtime <= 6
-5 <= shift <= -1
 -Inf <= stock <= 4
      debt Free
      fee = 2
-13 <= Rghours <= 0
Binaries
 open 
Generals
 chairs  tables  shift 
End
