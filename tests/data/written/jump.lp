maximize
obj: 100 + 5 chairs + 9 tables - 20 open - 0.5 overtime + 2 shift + 1.5 stock - 1 debt + 0.25 fee
subject to
wood: 3 chairs + 7 tables <= 61.5
opening: 1 tables - 50 open <= 0
mix: 1 chairs - 1 tables + 1 shift >= -2
books: 0.5 shift + 1 stock + 1 debt + 1 fee = 1
hours: 4 <= 2 chairs + 1 tables - 1 overtime <= 17
Bounds
chairs >= 0
tables >= 1
0 <= overtime <= 6
-5 <= shift <= -1
-infinity <= stock <= 4
debt free
fee = 2
General
chairs
tables
shift
Binary
open
End
