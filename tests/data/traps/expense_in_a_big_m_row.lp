max
 - 3.39 late
st
 t0 <= 1200
 0.01 t3 - 0.01 late + 149615.02 units <= 49522578.22
 0.01 t3 - 0.01 t0 + 59.4 first + 1019325.46 units <= 337396779.46
 t0 - t3 - 5940 first <= -1080
 t3 >= 480
bounds
 1020 <= t0 <= 4740
 240 <= t3 <= 4740
 units = 331
general
 units
binary
 first
end
