* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME workshop
OBJSENSE
 MAX
ROWS
 N  profit
 L  c_u_wood_
 G  r_l_hours_
 L  r_u_hours_
 L  c_u_opening_
 G  c_l_mix_
 E  c_e_books_
 E  c_e_ONE_VAR_CONSTANT
COLUMNS
     chairs profit 5
     chairs c_u_wood_ 3
     chairs r_l_hours_ 2
     chairs r_u_hours_ 2
     chairs c_l_mix_ 1
     tables profit 9
     tables c_u_wood_ 7
     tables r_l_hours_ 1
     tables r_u_hours_ 1
     tables c_u_opening_ 1
     tables c_l_mix_ -1
     open profit -20
     open c_u_opening_ -50
     overtime profit -0.5
     overtime r_l_hours_ -1
     overtime r_u_hours_ -1
     shift profit 2
     shift c_l_mix_ 1
     shift c_e_books_ 0.5
     stock profit 1.5
     stock c_e_books_ 1
     debt profit -1
     debt c_e_books_ 1
     fee profit 0.25
     fee c_e_books_ 1
     ONE_VAR_CONSTANT profit 100
     ONE_VAR_CONSTANT c_e_ONE_VAR_CONSTANT 1
RHS
     RHS c_u_wood_ 61.5
     RHS r_l_hours_ 4
     RHS r_u_hours_ 17
     RHS c_u_opening_ 0
     RHS c_l_mix_ -2
     RHS c_e_books_ 1
     RHS c_e_ONE_VAR_CONSTANT 1
BOUNDS
 LI BOUND chairs 0
 UI BOUND chairs 10E20
 LI BOUND tables 1
 UI BOUND tables 10E20
 BV BOUND open
 LO BOUND overtime 0
 UP BOUND overtime 6
 LI BOUND shift -5
 UI BOUND shift -1
 MI BOUND stock
 UP BOUND stock 4
 FR BOUND debt
 LO BOUND fee 2
 UP BOUND fee 2
ENDATA
