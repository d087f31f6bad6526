\ The last bits of 973.41 x 1700000000 are worth a tenth of a cent.
min
 total
st
 total - 973.41 t = -1654797000000.27
bounds
 total free
 1700000003 <= t <= 1700000009
general
 t
end
