uint8 SUCCESS=0
uint8 FAILED_DETECT=1
uint8 FAILED_ROBOT_MOVE=2
uint8 result_code
