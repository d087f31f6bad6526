Maximize
 gain: 2 x - 7 open + a + b + c + s + n + 3
Subject To
 room: x <= 12
 shut: open = 0 -> x + a <= 5
 eq: open = 1 -> x + b = 5
Bounds
 a <= 3
 b <= 3
 c <= 3
 2 <= s <= 5
 2 <= n <= 5
Binaries
 open
Generals
 n
Semi-continuous
 s n
SOS
 two: S2:: a:1 b:2 c:3
 one: S1:: a:1 x:2
End
