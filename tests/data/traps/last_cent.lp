\ The budget is met to the cent.
max
 n
st
 budget: 0.01 n + 732109.67 k <= 237203539.88
bounds
 n <= 1000
 324 <= k <= 329
general
 n k
end
