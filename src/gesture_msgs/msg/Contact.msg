# How well each electrode touches the scalp.

uint8 UNKNOWN=0
uint8 POOR=1
uint8 GOOD=2

std_msgs/Header header
string[] channels
float32[] quality  # the headset's raw figure; NaN where it gives none
uint8[] level
