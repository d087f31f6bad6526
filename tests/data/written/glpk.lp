\* Problem: x *\

Maximize
 profit: + 5 chairs + 9 tables - 20 open - 0.5 overtime + 2 shift
 + 1.5 stock - debt + 0.25 fee
\* constant term = 100 *\

Subject To
 wood: + 3 chairs + 7 tables <= 61.5
 hours: + 2 chairs + tables - overtime - ~r_3 = 4
 opening: + tables - 50 open <= -0
 mix: + chairs - tables + shift >= -2
 books: + 0.5 shift + stock + debt + fee = 1

Bounds
 0 <= ~r_3 <= 13
 tables >= 1
 0 <= open <= 1
 0 <= overtime <= 6
 -5 <= shift <= -1
 -Inf <= stock <= 4
 debt free
 fee = 2

Generals
 chairs
 tables
 open
 shift

End
