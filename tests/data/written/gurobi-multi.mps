NAME workshop
OBJSENSE MAX
ROWS
 N  OBJ0       1  1  1e-06  0
 N  OBJ1       0  1  1e-06  0
 E  hours   
 L  opening 
 E  books   
LAZYCONS
 G  mix     
LAZYCONS 2
 L  wood    
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    chairs    OBJ0      1
    chairs    wood      3
    chairs    hours     2
    chairs    mix       1
    tables    OBJ1      1
    tables    wood      7
    tables    hours     1
    tables    opening   1
    tables    mix       -1
    open      opening   -50
    MARKER    'MARKER'                 'INTEND'
    overtime  hours     -1
    MARKER    'MARKER'                 'INTORG'
    shift     mix       1
    shift     books     0.5
    MARKER    'MARKER'                 'INTEND'
    stock     books     1
    debt      books     1
    fee       books     1
    Rghours   hours     1
RHS
    RHS1      wood      61.5
    RHS1      hours     17
    RHS1      mix       -2
    RHS1      books     1
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 LI BND1      chairs    0
 LI BND1      tables    1
 BV BND1      open    
 UP BND1      overtime  6
 LO BND1      shift     -5
 UP BND1      shift     -1
 MI BND1      stock   
 UP BND1      stock     4
 FR BND1      debt    
 FX BND1      fee       2
 UP BND1      Rghours   13
ENDATA
