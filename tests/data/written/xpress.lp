\Written from user model (presolvestate=0x5c00e1)
\Problem name:                                                                  
\FICO Xpress v9.9.1, Community, written 3:31:43, Dec 21, 2026

Maximize
Obj: 100 + 5 chairs + 9 tables - 20 open - 0.5 overtime + 2 shift + 1.5 stock
 - debt + 0.25 fee

Subject To
wood: 3 chairs + 7 tables <= 61.5 
hours: 2 chairs + tables - overtime <= 17 
          2 chairs + tables - overtime >= 4 
opening: tables - 50 open <= 0 
mix: chairs - tables + shift >= -2 
books: 0.5 shift + stock + debt + fee = 1 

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
