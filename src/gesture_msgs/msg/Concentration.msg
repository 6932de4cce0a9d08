# Whether the pilot is concentrating on purpose, which is the click of hands-free flight.

std_msgs/Header header  # stamp: the newest sample that was judged
bool concentrating      # confirmed by two results in a row
float32 score           # signed distance from the boundary; positive is concentrating
string fault            # why the signal cannot be trusted; empty when it can
