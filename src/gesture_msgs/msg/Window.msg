# All streams on one time grid. A row has 34 columns: 14 EEG (microvolts), 2 head gyro (counts),
# 8 EMG envelope (counts), quaternion w x y z, 3 arm gyro (rad/s), 3 acceleration (m/s^2).

uint16 COLUMNS=34

std_msgs/Header header  # stamp: the time of the last row
float32 rate            # rows a second
uint16 hop              # rows between one window and the next
float32[] rows          # oldest row first; zeros where a stream had no sample

# True where the stream covers every row.
bool has_emg
bool has_imu
bool has_eeg

Emg emg                 # the muscle samples of the same span, at their own rate
