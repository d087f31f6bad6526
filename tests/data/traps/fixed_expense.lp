max
 x
st
 0.12 x + 1433465.63 units = 566218923.97
bounds
 x <= 4
 units = 395
general
 x units
end
