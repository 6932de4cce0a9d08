"""Tell a live signal from one that a stuck driver or radio keeps repeating."""

import numpy as np
from numpy.typing import NDArray


def repeats(samples: NDArray) -> bool:
    """Whether these are one sample, or one packet of them, over and over."""
    again = (samples[1 : len(samples) // 2 + 1] == samples[0]).all(axis=1).tolist()
    return any(same and np.array_equal(samples[lag:], samples[:-lag]) for lag, same in enumerate(again, 1))


def _echoes(samples: NDArray, count: int) -> bool:
    """Whether the newest `count` samples came before, as in a packet too long for `repeats`."""
    newest = samples[-count:]
    ends = np.flatnonzero((samples[count - 1 : -count] == samples[-1]).all(axis=1)) + count
    return any(np.array_equal(samples[end - count : end], newest) for end in ends) and bool(
        np.ptp(newest, 0).any()
    )
