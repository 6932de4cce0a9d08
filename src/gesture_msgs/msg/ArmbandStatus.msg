# The armband's link, and what its own firmware makes of the arm.

std_msgs/Header header
bool connected
string address
bool synced
bool locked
string arm   # left, right or unknown
string pose  # the firmware's pose; Heed does not fly by it
