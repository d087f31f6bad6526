* SCIP STATISTICS
*   Problem name     : workshop
*   Variables        : 8 (1 binary, 3 integer, 0 implicit integer, 4 continuous)
*   Constraints      : 5
NAME          workshop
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
    INTSTART  'MARKER'                            'INTORG'                           
    chairs    hours                            2  Obj                              5 
    chairs    wood                             3  mix                              1 
    tables    Obj                              9  wood                             7 
    tables    hours                            1  opening                          1 
    tables    mix                             -1 
    open      opening                        -50  Obj                            -20 
    shift     mix                              1  Obj                              2 
    shift     books                          0.5 
    INTEND    'MARKER'                            'INTEND'                           
    overtime  hours                           -1  Obj                           -0.5 
    stock     books                            1  Obj                            1.5 
    debt      Obj                             -1  books                            1 
    fee       Obj                           0.25  books                            1 
RHS
    RHS       wood                          61.5  hours                           17 
    RHS       opening                          0  mix                             -2 
    RHS       books                            1  Obj                           -100 
RANGES
    RANGE     hours                           13 
BOUNDS
 BV Bound     open                               
 LO Bound     tables                           1 
 PL Bound     tables                             
 PL Bound     chairs                             
 LO Bound     shift                           -5 
 UP Bound     shift                           -1 
 UP Bound     overtime                         6 
 MI Bound     stock                              
 UP Bound     stock                            4 
 FR Bound     debt                               
 FX Bound     fee                              2 
ENDATA