\ Model workshop
\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize multi-objectives
  OBJ0: Priority=1 Weight=1 AbsTol=1e-06 RelTol=0
   chairs
  OBJ1: Priority=0 Weight=1 AbsTol=1e-06 RelTol=0
   tables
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
Binaries
 open
Generals
 chairs tables shift
End
