* FICO Xpress v9.9.1, Community, written 3:31:43, Dec 21, 2026
* Written from user model (presolvestate=0x5c00e1)
NAME                  
OBJSENSE  MAXIMIZE
ROWS
 N  Obj     
 L  wood    
 L  hours   
 L  opening 
 G  mix     
 E  books   
COLUMNS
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
    overtime  Obj       -0.5
    overtime  hours     -1
    shift     Obj       2
    shift     mix       1
    shift     books     0.5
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
 LI BOUND     chairs    -0
 LI BOUND     tables    1
 BV BOUND     open    
 UP BOUND     overtime  6
 UI BOUND     shift     -1
 LO BOUND     shift     -5
 UP BOUND     stock     4
 MI BOUND     stock   
 FR BOUND     debt    
 FX BOUND     fee       2
ENDATA
