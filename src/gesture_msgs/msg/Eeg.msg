# A few consecutive samples from a headset.

std_msgs/Header header  # stamp: when the first sample was taken
float32 rate            # nominal, Hz
string[] channels       # electrodes, then gyro_x and gyro_y where the headset has them
uint32[] offsets_ns     # each sample's time after the stamp
float32[] data          # sample after sample; microvolts with the headset's offset, gyro in counts
