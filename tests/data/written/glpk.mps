* Problem:    m
* Class:      MIP
* Rows:       6
* Columns:    8 (4 integer, 1 binary)
* Non-zeros:  22
* Format:     Free MPS
*
NAME m
ROWS
 N loss
 L wood
 E hours
 L opening
 G mix
 E books
COLUMNS
 M0000001 'MARKER' 'INTORG'
 chairs loss -5 wood 3
 chairs hours 2 mix 1
 tables loss -9 wood 7
 tables hours 1 opening 1
 tables mix -1
 open loss 20 opening -50
 M0000002 'MARKER' 'INTEND'
 overtime loss 0.5 hours -1
 M0000003 'MARKER' 'INTORG'
 shift loss -2 mix 1
 shift books 0.5
 M0000004 'MARKER' 'INTEND'
 stock loss -1.5 books 1
 debt loss 1 books 1
 fee loss -0.25 books 1
RHS
 RHS1 wood 61.5 hours 4
 RHS1 mix -2 books 1
RANGES
 RNG1 hours 13
BOUNDS
 PL BND1 chairs
 LO BND1 tables 1
 PL BND1 tables
 UP BND1 open 1
 UP BND1 overtime 6
 LO BND1 shift -5
 UP BND1 shift -1
 MI BND1 stock
 UP BND1 stock 4
 FR BND1 debt
 FX BND1 fee 2
ENDATA
