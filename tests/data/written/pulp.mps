*SENSE:Maximize
NAME          workshop
ROWS
 N  profit
 L  wood
 G  hours_lo
 L  hours
 L  opening
 G  mix_lo
 E  books
COLUMNS
    MARK      'MARKER'                 'INTORG'
    chairs    wood       3.000000000000e+00
    chairs    hours_lo   2.000000000000e+00
    chairs    hours      2.000000000000e+00
    chairs    mix_lo     1.000000000000e+00
    chairs    profit     5.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    debt      books      1.000000000000e+00
    debt      profit    -1.000000000000e+00
    fee       books      1.000000000000e+00
    fee       profit     2.500000000000e-01
    MARK      'MARKER'                 'INTORG'
    open      opening   -5.000000000000e+01
    open      profit    -2.000000000000e+01
    MARK      'MARKER'                 'INTEND'
    overtime  hours_lo  -1.000000000000e+00
    overtime  hours     -1.000000000000e+00
    overtime  profit    -5.000000000000e-01
    MARK      'MARKER'                 'INTORG'
    shift     mix_lo     1.000000000000e+00
    shift     books      5.000000000000e-01
    shift     profit     2.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    stock     books      1.000000000000e+00
    stock     profit     1.500000000000e+00
    MARK      'MARKER'                 'INTORG'
    tables    wood       7.000000000000e+00
    tables    hours_lo   1.000000000000e+00
    tables    hours      1.000000000000e+00
    tables    opening    1.000000000000e+00
    tables    mix_lo    -1.000000000000e+00
    tables    profit     9.000000000000e+00
    MARK      'MARKER'                 'INTEND'
RHS
    RHS       wood       6.150000000000e+01
    RHS       hours_lo   4.000000000000e+00
    RHS       hours      1.700000000000e+01
    RHS       opening    0.000000000000e+00
    RHS       mix_lo    -2.000000000000e+00
    RHS       books      1.000000000000e+00
BOUNDS
 LO BND       chairs     0.000000000000e+00
 FR BND       debt    
 FX BND       fee        2.000000000000e+00
 BV BND       open    
 UP BND       overtime   6.000000000000e+00
 LO BND       shift     -5.000000000000e+00
 UP BND       shift     -1.000000000000e+00
 MI BND       stock   
 UP BND       stock      4.000000000000e+00
 LO BND       tables     1.000000000000e+00
ENDATA
