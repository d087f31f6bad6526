NAME
OBJSENSE
    MAX
ROWS
 N  obj
 L  room
 L  shut
 E  eq
COLUMNS
    x         obj       2
    x         room      1
    x         shut      1
    x         eq        1
    MARKER    'MARKER'                 'INTORG'
    open      obj       -7
    MARKER    'MARKER'                 'INTEND'
    a         obj       1
    a         shut      1
    b         obj       1
    b         eq        1
    c         obj       1
    s         obj       1
    MARKER    'MARKER'                 'INTORG'
    n         obj       1
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       obj       -3
    RHS       room      12
    RHS       shut      5
    RHS       eq        5
BOUNDS
 UP BND       open      1
 UP BND       a         3
 UP BND       b         3
 UP BND       c         3
 LO BND       s         2
 SC BND       s         5
 LO BND       n         2
 SI BND       n         5
SOS
 S2 two
    a         1
    b         2
    c         3
 S1 one
    a         1
    x         2
INDICATORS
 IF shut      open      0
 IF eq        open      1
ENDATA
