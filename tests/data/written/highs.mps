NAME        
OBJSENSE
  MAX
ROWS
 N  Obj     
 L  wood    
 L  hours   
 L  opening 
 G  mix     
 E  books   
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    chairs    Obj       5
    chairs    wood      3
    chairs    hours     2
    chairs    mix       1
    tables    Obj       9
    tables    wood      7
    tables    hours     1
    tables    opening   1
    tables    mix       -1
    open      Obj       -20
    open      opening   -50
    MARK0001  'MARKER'                 'INTEND'
    overtime  Obj       -0.5
    overtime  hours     -1
    MARK0002  'MARKER'                 'INTORG'
    shift     Obj       2
    shift     mix       1
    shift     books     0.5
    MARK0003  'MARKER'                 'INTEND'
    stock     Obj       1.5
    stock     books     1
    debt      Obj       -1
    debt      books     1
    fee       Obj       0.25
    fee       books     1
RHS
    RHS_V     Obj       -100
    RHS_V     wood      61.5
    RHS_V     hours     17
    RHS_V     mix       -2
    RHS_V     books     1
RANGES
    RANGE     hours     13
BOUNDS
 LI BOUND     chairs    0
 LI BOUND     tables    1
 BV BOUND     open    
 UP BOUND     overtime  6
 LI BOUND     shift     -5
 UI BOUND     shift     -1
 MI BOUND     stock   
 UP BOUND     stock     4
 FR BOUND     debt    
 FX BOUND     fee       2
ENDATA
