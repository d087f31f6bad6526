\ Model workshop
\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  5 chairs + 9 tables - 20 open - 0.5 overtime + 2 shift + 1.5 stock - debt
   + 0.25 fee + 100 Constant
Subject To
 hours: 2 chairs + tables - overtime + Rghours = 17
 opening: tables - 50 open <= 0
 books: 0.5 shift + stock + debt + fee = 1
Lazy Constraints
 mix: chairs - tables + shift >= -2
Lazy Constraints 2
 wood: 3 chairs + 7 tables <= 61.5
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 tables >= 1
 overtime <= 6
 -5 <= shift <= -1
 -infinity <= stock <= 4
 debt free
 fee = 2
 Rghours <= 13
 Constant = 1
Binaries
 open
Generals
 chairs tables shift
End
