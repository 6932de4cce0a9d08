# What the supervisor is doing, and why.

std_msgs/Header header
string state            # disarmed, ready, taking_off, hovering, moving, manual, returning, landing or emergency
string reason           # a fixed name for the rule that applied
string detail           # the same for a person to read
string command          # the movement being obeyed; empty when there is none
string mode             # gesture, tilt or hands_free
bool armed
bool suspended          # the pilot's commands are not being obeyed
bool headset            # false when the pilot chose to fly without one
float32 hover_budget    # seconds of distraction or lost input left before landing
string[] failed_checks  # the pre-flight checks that stand in the way of arming
string axes             # hands-free: A flies level, B climbs and turns
string region           # hands-free: the part of the screen that the gaze has settled on
