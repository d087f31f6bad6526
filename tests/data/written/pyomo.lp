\* Source Pyomo model name=workshop *\

max 
profit:
+100 ONE_VAR_CONSTANT
+5 chairs
+9 tables
-20 open
-0.5 overtime
+2 shift
+1.5 stock
-1 debt
+0.25 fee

s.t.

c_u_wood_:
+3 chairs
+7 tables
<= 61.5

r_l_hours_:
+2 chairs
+1 tables
-1 overtime
>= 4

r_u_hours_:
+2 chairs
+1 tables
-1 overtime
<= 17

c_u_opening_:
+1 tables
-50 open
<= 0

c_l_mix_:
+1 chairs
-1 tables
+1 shift
>= -2

c_e_books_:
+0.5 shift
+1 stock
+1 debt
+1 fee
= 1

bounds
   1 <= ONE_VAR_CONSTANT <= 1
   0 <= chairs <= +inf
   1 <= tables <= +inf
   0 <= open <= 1
   0 <= overtime <= 6
   -5 <= shift <= -1
   -inf <= stock <= 4
   -inf <= debt <= +inf
   2 <= fee <= 2
general
  chairs
  tables
  shift
binary
  open
end
