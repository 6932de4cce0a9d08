# The drone as the bridge knows it.

uint8 LANDED=0
uint8 TAKING_OFF=1
uint8 FLYING=2
uint8 LANDING=3

std_msgs/Header header
bool connected  # state packets are arriving
bool real       # false for a simulator
uint8 phase
string problem  # the last thing that went wrong, with its remedy; empty when nothing has
bool unguarded  # no live guardian would stop the drone if the bridge died
