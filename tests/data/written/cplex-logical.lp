\ENCODING=ISO-8859-1
\Problem name: doc.lp

Maximize
 obj: b + c + x6 + x7 + x10 + 4
Subject To
 rg: x + y - Rgrg  = 11
 c2: x7 - x8 - x9  = 0
 c3: y - x8 + x9  = 0
 c4: - x + x10 >= 0
 c5: - y + x10 >= 0
 c6: - s + x10 >= 0
 c7: x11 + x12 + x13  = 1
 _eq:  b = 1 <-> x  = 3
 lc2:  c = 0 <-> x => 3
 lc3:  x11 = 1 -> x10 - x =< 0
 lc4:  x12 = 1 -> x10 - y =< 0
 lc5:  x13 = 1 -> x10 - s =< 0
 only: b = 1 <- x => 2
User Cuts
 uc: x + y <= 13
Lazy Constraints
 lz: x + y <= 12
Bounds
 0 <= x <= 9
-5 <= y <= 5
 0 <= b <= 1
 0 <= c <= 1
 2 <= s <= 9
      x6 Free
      x7 Free
      x10 Free
-10 <= Rgrg <= 0
 0 <= x11 <= 1
 0 <= x12 <= 1
 0 <= x13 <= 1
Binaries
 b  c  x11  x12  x13 
Generals
 x  s 
Semi-Continuous
 s 
SOS
 s1: S2 ::  x : 1  y : 2  s : 3
 s2: S1 ::  x8 : 1  x9 : 2
Pwl
 pwl1: x6 = y -1 (0, 0) (2, 9) (2, 12) (8, 10) 0.5
End
