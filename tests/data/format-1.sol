=obj= 16
tent 1
water 1
radio 1
