# A few consecutive samples of muscle activity.

uint8 RAW=0       # signed counts
uint8 ENVELOPE=1  # rectified and smoothed by the armband, unsigned counts
uint8 MMG=2       # mechanomyogram counts, with the sensor's offset

std_msgs/Header header  # stamp: when the first sample was taken
uint8 kind
float32 rate            # nominal, Hz
uint16 channels
uint32[] offsets_ns     # each sample's time after the stamp
float32[] data          # sample after sample, `channels` values each
