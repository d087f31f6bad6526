* ENCODING=ISO-8859-1
NAME          highs.mps
ROWS
 N  Obj     
 L  wood    
 L  hours   
 L  opening 
 G  mix     
 E  books   
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    chairs    Obj                            -5
    chairs    wood                            3
    chairs    hours                           2
    chairs    mix                             1
    tables    Obj                            -9
    tables    wood                            7
    tables    hours                           1
    tables    opening                         1
    tables    mix                            -1
    open      Obj                            20
    open      opening                       -50
    MARK0001  'MARKER'                 'INTEND'
    overtime  Obj                           0.5
    overtime  hours                          -1
    MARK0002  'MARKER'                 'INTORG'
    shift     Obj                            -2
    shift     mix                             1
    shift     books                         0.5
    MARK0003  'MARKER'                 'INTEND'
    stock     Obj                          -1.5
    stock     books                           1
    debt      Obj                             1
    debt      books                           1
    fee       Obj                         -0.25
    fee       books                           1
RHS
    rhs       Obj                           100
    rhs       wood                         61.5
    rhs       hours                          17
    rhs       mix                            -2
    rhs       books                           1
RANGES
    rng       hours                          13
BOUNDS
 LI bnd       chairs    0
 LO bnd       tables                          1
 BV bnd       open    
 UP bnd       overtime                        6
 LO bnd       shift                          -5
 UP bnd       shift                          -1
 MI bnd       stock   
 UP bnd       stock                           4
 FR bnd       debt    
 FX bnd       fee                             2
ENDATA
