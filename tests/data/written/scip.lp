\ SCIP STATISTICS
\   Problem name     : workshop
\   Variables        : 8 (1 binary, 3 integer, 0 implicit integer, 4 continuous)
\   Constraints      : 5
Maximize
 Obj: -20 open +9 tables +5 chairs +2 shift -0.5 overtime +1.5 stock -1 debt +0.25 fee +100
Subject to
 wood: +3 chairs +7 tables <= +61.5
 hours_lhs: +2 chairs +1 tables -1 overtime >= +4
 hours_rhs: +2 chairs +1 tables -1 overtime <= +17
 opening: +1 tables -50 open <= +0
 mix: +1 chairs -1 tables +1 shift >= -2
 books: +1 stock +1 debt +0.5 shift +1 fee = +1
Bounds
 0 <= open <= 1
 1 <= tables
 -5 <= shift <= -1
 0 <= overtime <= 6
 -inf <= stock <= 4
 debt free
 2 <= fee <= 2
Binaries
 open
Generals
 tables chairs shift
End
