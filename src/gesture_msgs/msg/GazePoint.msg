# Where on the screen the pilot is looking.

uint8 LOST=0    # no camera, a frozen picture or no usable view of the eye
uint8 OPEN=1
uint8 BLINK=2
uint8 CLOSED=3  # for longer than a blink

std_msgs/Header header  # stamp: when the picture was taken
uint8 eye
bool calibrated         # x and y mean something only when this is true and the eye is open
float32 x               # 0 at the screen's left edge, 1 at its right
float32 y               # 0 at the screen's top edge, 1 at its bottom
float32 pupil_x         # pixels in the eye picture; NaN where no pupil is seen
float32 pupil_y
string fault            # why the eye is lost; empty otherwise
