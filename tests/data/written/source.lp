\ A workshop's plan, with one of everything that writers disagree on.
Maximize
 profit: 5 chairs + 9 tables - 20 open - 0.5 overtime + 2 shift + 1.5 stock - debt + 0.25 fee + 100
Subject To
 wood: 3 chairs + 7 tables <= 61.5
 hours: 4 <= 2 chairs + tables - overtime <= 17
 opening: tables - 50 open <= 0
 mix: chairs - tables + shift >= -2
 books: stock + debt + 0.5 shift + fee = 1
Bounds
 tables >= 1
 overtime <= 6
 -5 <= shift <= -1
 -inf <= stock <= 4
 debt free
 fee = 2
Generals
 chairs tables shift
Binaries
 open
End
