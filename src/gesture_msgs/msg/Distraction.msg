# Whether the pilot is attending to the flight.

std_msgs/Header header  # stamp: the newest sample that was judged
bool distracted         # also true whenever attention cannot be judged
float32 score           # 0 to 1, growing with distraction
string sign             # the strongest sign of distraction; empty when attentive
string fault            # why the signal cannot be trusted; empty when it can
string limit            # what may go unseen with this pilot and headset, as a sentence; may be empty
