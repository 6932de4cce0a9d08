"""What the page, the terminal and the report must agree on when they retell the supervisor's state."""

# The supervisor's reason for both is `distracted`, because the drone hovers alike. The pilot is not.
ATTENTION_UNKNOWN = "The headset cannot tell yet whether the pilot is attentive."
ASKING_BLIND = "Eyes closed: concentrate to take off or land."
CAUSES = {ATTENTION_UNKNOWN: "attention_unknown", ASKING_BLIND: "asking_with_closed_eyes"}

NOT_SIGNS = ("no_signal", "poor_contact", "no_baseline")  # the detector's, but of the headset alone

UNKNOWN_GESTURE = "unknown_gesture"
FORMING_S = 1.0  # every gesture is an unknown one as it forms and as it ends
