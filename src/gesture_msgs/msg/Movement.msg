# Movement events read from EEG. Events may overlap, so the probabilities need not sum to 1.

std_msgs/Header header  # stamp: the newest sample that was judged
string[] labels
float32[] probabilities  # one for each label; none during a fault
string fault             # why nothing could be judged; empty when all is well
