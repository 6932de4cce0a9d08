"""The electrodes form a ring, which sits a little differently each time the band is put on."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.gesture.default.frames import Frames


def turning(channels: int, steps: float) -> NDArray[np.float64]:
    """The mixing of channels that turns the ring by this many electrodes."""
    whole, part = divmod(steps, 1)
    turned = np.roll(np.eye(channels), int(whole), axis=0)
    blend = (1 - part) * turned + part * np.roll(turned, 1, axis=0)
    return blend / np.hypot(1 - part, part)


def mixed(frames: Frames, mixing: NDArray) -> Frames:
    """The frames of the signal `mixing @ samples`. MMG's offsets stay, being the sensors' own."""
    mixing = mixing.astype(np.float32)
    return replace(frames, bands=mixing @ frames.bands @ mixing.T)
