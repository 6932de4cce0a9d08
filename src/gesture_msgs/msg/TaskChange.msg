# How far the newest block of EEG is from the blocks before it.

std_msgs/Header header   # stamp: the end of the block
float32 duration         # of the block, s
float32[] eigenspectrum  # largest eigenvalue first
float32 distance
bool warning
string fault             # why the signal cannot be trusted; the fields above are then empty
