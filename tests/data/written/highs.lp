\ File written by HiGHS .lp file handler
max
 obj: +5 chairs +9 tables -20 open -0.5 overtime +2 shift +1.5 stock -1 debt +0.25 fee  +100
st
 wood: +3 chairs +7 tables <= +61.5
 hourslo: +2 chairs +1 tables -1 overtime >= +4
 hoursup: +2 chairs +1 tables -1 overtime <= +17
 opening: +1 tables -50 open <= +0
 mix: +1 chairs -1 tables +1 shift >= -2
 books: +0.5 shift +1 stock +1 debt +1 fee = +1
bounds
 1 <= tables
 open <= 1
 overtime <= 6
 -5 <= shift <= -1
 -inf <= stock <= 4
 debt free
 fee = 2
bin
 open
gen
 chairs
 tables
 shift
semi
end
