"""What a pilot must know may go unseen. These sentences show in flight."""

import numpy as np

from intent_classifiers.distraction._eyes.shipped import eyes_model
from intent_classifiers.distraction._eyes.sites import FEWEST_ELECTRODES, UNNAMED, layout_of
from intent_classifiers.eeg.montage import Montage

CANNOT_SEE = "The headset cannot see this for you"
UNTESTED = "Closed eyes have not been tested for you, and go unseen in some people."
DROWSY = "Your baseline looks like closed eyes, so closing them may go unseen."
ENOUGH_CAUGHT = 0.85  # of what the whole EPOC catches


def untested_limit(montage: Montage) -> str:
    return montage_limit(montage) or UNTESTED


def montage_limit(montage: Montage) -> str:
    """Why these electrodes are not to be relied on; empty where they do about as well as all 14."""
    names, caught = montage.electrodes, eyes_model().facts.caught
    if len(names) < FEWEST_ELECTRODES:
        return f"Too few electrodes to see closed eyes: {len(names)}, and it takes {FEWEST_ELECTRODES}."
    code = layout_of(names, np.ones(len(names), bool)).code
    if code == UNNAMED:
        return "No electrode has a 10-20 name, so closed eyes may go unseen."
    if caught[code] < ENOUGH_CAUGHT * caught[-1]:
        return (
            f"These electrodes are too few to rely on: they miss {1 - caught[code]:.0%} of closed-eye time."
        )
    return ""
