"""The names that packages share: ways to steer, commands, and the other labels of a cue."""

GESTURE, TILT, HANDS_FREE = MODES = ("gesture", "tilt", "hands_free")

TAKEOFF_LAND = "takeoff_land"
HOVER = "hover"
RELAX = "relax"
UNKNOWN = "unknown"

# Each movement's direction in the body frame: forward, left, up, anticlockwise.
MOVEMENTS = {
    "left": (0, 1, 0, 0),
    "right": (0, -1, 0, 0),
    "up": (0, 0, 1, 0),
    "down": (0, 0, -1, 0),
    "forward": (1, 0, 0, 0),
    "backward": (-1, 0, 0, 0),
    "rotate_left": (0, 0, 0, 1),
    "rotate_right": (0, 0, 0, -1),
}
RESTS = (HOVER, RELAX, "to_hover", "to_relax")
VOCABULARY = (TAKEOFF_LAND, *MOVEMENTS, *RESTS, UNKNOWN)

# Labels that describe the mind, and so may overlap a gesture.
ATTENTIVE = "attentive"
DISTRACTED = "distracted"
RESTING = "resting"
CONCENTRATING = "concentrating"
EYES_CLOSED = "eyes_closed"  # says which distraction it is
MENTAL_STATES = (ATTENTIVE, DISTRACTED, RESTING, CONCENTRATING, EYES_CLOSED)

# This and EYES_CLOSED are the signs of distraction that mean something to more than the detector.
WORKLOAD = "workload"

LOOK = "look"  # at a target on the screen
DISCARD = "discard"  # takes back the earlier cues inside its span
