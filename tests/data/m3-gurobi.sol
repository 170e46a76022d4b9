# Solution for model flp
# Objective value = 37.8
cx_1 1
cx_2 7.3
cx_3 3.9
cy_1 2.5
cy_2 2.5
cy_3 2.5
w_1 2
w_2 3
w_3 3.8
h_1 5
h_2 5
h_3 5
dx_1_2 7
dx_1_3 2.9
dx_2_3 3.4
dy_1_2 0
dy_1_3 0
dy_2_3 0
z1_1_2 1
z1_1_3 1
z1_2_3 0
z2_1_2 0
z2_1_3 0
z2_2_3 1
