\* workshop *\
Maximize
profit: 5 chairs - debt + 0.25 fee - 20 open - 0.5 overtime + 2 shift
 + 1.5 stock + 9 tables
Subject To
books: debt + fee + 0.5 shift + stock = 1
hours: 2 chairs - overtime + tables <= 17
hours_lo: 2 chairs - overtime + tables >= 4
mix_lo: chairs + shift - tables >= -2
opening: - 50 open + tables <= 0
wood: 3 chairs + 7 tables <= 61.5
Bounds
 0 <= chairs
 debt free
 fee = 2
 overtime <= 6
 -5 <= shift <= -1
 -inf <= stock <= 4
 1 <= tables
Generals
chairs
shift
tables
Binaries
open
End
