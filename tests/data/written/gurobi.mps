NAME workshop
OBJSENSE MAX
ROWS
 N  OBJ
 E  hours   
 L  opening 
 E  books   
LAZYCONS
 G  mix     
LAZYCONS 2
 L  wood    
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    chairs    OBJ       5
    chairs    wood      3
    chairs    hours     2
    chairs    mix       1
    tables    OBJ       9
    tables    wood      7
    tables    hours     1
    tables    opening   1
    tables    mix       -1
    open      OBJ       -20
    open      opening   -50
    MARKER    'MARKER'                 'INTEND'
    overtime  OBJ       -0.5
    overtime  hours     -1
    MARKER    'MARKER'                 'INTORG'
    shift     OBJ       2
    shift     mix       1
    shift     books     0.5
    MARKER    'MARKER'                 'INTEND'
    stock     OBJ       1.5
    stock     books     1
    debt      OBJ       -1
    debt      books     1
    fee       OBJ       0.25
    fee       books     1
    Rghours   hours     1
RHS
    RHS1      OBJ       -100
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
