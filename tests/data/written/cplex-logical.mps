* ENCODING=ISO-8859-1
NAME          doc.lp
ROWS
 N  obj     
 E  rg      
 E  c2      
 E  c3      
 G  c4      
 G  c5      
 G  c6      
 E  c7      
 E  _eq     
 G  lc2     
 L  lc3     
 L  lc4     
 L  lc5     
 G  only    
USERCUTS
 L  uc      
LAZYCONS
 L  lz      
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    x         rg                              1
    x         c4                             -1
    x         _eq                             1
    x         lc2                             1
    x         lc3                            -1
    x         only                            1
    x         uc                              1
    x         lz                              1
    MARK0001  'MARKER'                 'INTEND'
    y         rg                              1
    y         c3                              1
    y         c5                             -1
    y         lc4                            -1
    y         uc                              1
    y         lz                              1
    MARK0002  'MARKER'                 'INTORG'
    b         obj                            -1
    c         obj                            -1
    s         c6                             -1
    s         lc5                            -1
    MARK0003  'MARKER'                 'INTEND'
    x6        obj                            -1
    x7        obj                            -1
    x7        c2                              1
    x8        c2                             -1
    x8        c3                             -1
    x9        c2                             -1
    x9        c3                              1
    x10       obj                            -1
    x10       c4                              1
    x10       c5                              1
    x10       c6                              1
    x10       lc3                             1
    x10       lc4                             1
    x10       lc5                             1
    Rgrg      rg                             -1
    MARK0004  'MARKER'                 'INTORG'
    x11       c7                              1
    x12       c7                              1
    x13       c7                              1
    MARK0005  'MARKER'                 'INTEND'
RHS
    rhs       obj                            -4
    rhs       rg                             11
    rhs       c7                              1
    rhs       _eq                             3
    rhs       lc2                             3
    rhs       only                            2
    rhs       uc                             13
    rhs       lz                             12
BOUNDS
 UP bnd       x                               9
 LO bnd       y                              -5
 UP bnd       y                               5
 BV bnd       b       
 BV bnd       c       
 SC bnd       s                               9
 LO bnd       s                               2
 FR bnd       x6      
 FR bnd       x7      
 FR bnd       x10     
 LO bnd       Rgrg                          -10
 UP bnd       Rgrg                            0
 BV bnd       x11     
 BV bnd       x12     
 BV bnd       x13     
SOS
 S2 s1
    x                               1
    y                               2
    s                               3
 S1 s2
    x8                              1
    x9                              2
INDICATORS
 FF _eq       b                               1
 FF lc2       c                               0
 IF lc3       x11                             1
 IF lc4       x12                             1
 IF lc5       x13                             1
 OI only      b                               1
PWLNAM
 pwl1     x6       y                             -1                     0.5
PWLCON
 pwl1                           0                       0
 pwl1                           2                       9
 pwl1                           2                      12
 pwl1                           8                      10
ENDATA
