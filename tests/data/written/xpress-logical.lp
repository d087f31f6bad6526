\Written from user model (presolvestate=0x680061)
\Problem name: noname                                                           
\FICO Xpress v9.9.1, Community, written 3:02:30, Dec 21, 2026

Maximize
__OBJ___: 5 + x0 + x1 + x2 + b + n + sc + si + so

Subject To
R1: x0 + x1 + n + n2 + sc + si + so + sl + pi <= 30.5 
R2: x0 + x2 + fr <= 8 
          x0 + x2 + fr >= 1 
R5: b=1 ->  x0 + x1 <= 3 
R6: b=0 ->  x2 = 1 

Delayed rows
R3: x0 + ng <= 12 

Model cuts
R4: x1 + x2 <= 13 

\Special Ordered Sets
set2: x0 + 2 x1 + 3 x2 = S2
SOS2: - n + 0 x0 = S1

Bounds
x0 <= 9 
x1 <= 9 
x2 <= 9 
-3 <= n2 <= 7 
sc <= 6 
si <= 9 
sl <= 8 
pi <= 8 
fr free
-inf <= ng <= -1 

Generals
n n2 

Binaries
b 


Semi Continuous
sc > 3 
so > 4 
sl > 4 

Semi Integers
si > 2 

End
