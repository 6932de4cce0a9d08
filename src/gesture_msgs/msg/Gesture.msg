# What the arm is saying, after voting and rejection.

std_msgs/Header header   # stamp: the last row of the window that was judged
string gesture           # a name from the profile's vocabulary, or unknown
string command           # what the profile maps that name to
float32 confidence       # 0 to 1
string[] labels
float32[] probabilities  # one for each label
bool arm_busy            # the arm is working, whether or not that is a gesture
bool band_fits           # false once the signal stops resembling the profile's
string fault             # why the signal cannot be trusted; empty when it can
