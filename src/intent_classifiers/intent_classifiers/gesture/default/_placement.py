"""Follow a band that has turned on the arm, from the gestures that the pilot makes."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

STEP = 0.25  # electrodes
SMALLEST_RING = 6  # electrodes; fewer are too far apart to interpolate
# The IMU turns with the band, and its axes tell left from up. Only a refit may undo that.
FURTHEST_WITH_IMU = 0.5
NEAR = 1.0  # electrodes by which a band commonly sits differently

SHORTEST, LONGEST = 4, 13  # frames of work that count as one movement
REMEMBERED = 16  # movements
FITS, PLAIN = (
    3.0,
    12.0,
)  # scores: a movement below the first is no gesture; beyond the second, more is no more
REPEATS = 2  # one gesture counts no more for being made more often
TOLL, FAR_TOLL = 2.0, 3.0  # the evidence that a turn of NEAR needs, and one of twice that besides


def possible_turns(channels: int, is_emg: bool, with_imu: bool) -> NDArray[np.float64]:
    """In electrodes, nearest first."""
    if not is_emg or channels < SMALLEST_RING:
        return np.zeros(1)
    turns: NDArray = np.arange(-channels / 2, channels / 2, STEP)
    turns = turns[np.argsort(np.abs(turns), kind="stable")]
    return turns[np.abs(turns) <= FURTHEST_WITH_IMU] if with_imu else turns


class Placement:
    """Any one movement is some gesture at some turn. It takes two, turned alike, to move this."""

    def __init__(self, turns: NDArray[np.float64]) -> None:
        self._turns = turns
        distances = np.abs(turns) / NEAR
        self._tolls = TOLL * np.minimum(distances, 1) + FAR_TOLL * np.clip(distances - 1, 0, 1)
        self._movements: deque[NDArray] = deque(maxlen=REMEMBERED)
        self._best: NDArray | None = None  # of the movement under way
        self._length = 0
        self.index = 0  # into the turns
        self.doubted = distances <= 1  # the turns at which the band may sit, for all that has been seen

    @property
    def turn(self) -> float:
        return float(self._turns[self.index])

    def add(self, scores: NDArray) -> None:
        """The verifier's, turn x label, for a frame in which the arm works."""
        self._best = scores if self._best is None else np.maximum(self._best, scores)
        self._length += 1
        if self._length >= LONGEST:
            self.rest()

    def rest(self) -> None:
        if self._best is not None and self._length >= SHORTEST and self._best.max() >= FITS:
            self._movements.append(self._best)
            self._weigh(np.array(self._movements))
        self._best, self._length = None, 0

    def _weigh(self, scores: NDArray) -> None:
        fits = scores.max(axis=2).clip(0, PLAIN)  # movement x turn
        named = scores.argmax(axis=2)[:, :, None] == np.arange(scores.shape[2])
        gains = ((fits - fits[:, :1])[:, :, None] * named).sum(axis=0)  # turn x label
        gains /= np.maximum(named.sum(axis=0) / REPEATS, 1)
        shown = gains.sum(axis=1) - gains.max(axis=1).clip(0) > self._tolls
        self.index = int(np.where(shown, gains.sum(axis=1), -1).argmax()) if shown.any() else 0
        # Two of the newest movements that fit best hereabouts, as different gestures, settle it.
        near = np.abs(self._turns - self.turn)
        here = (near[scores.max(axis=2).argmax(axis=1)] <= STEP) & (fits[:, self.index] >= FITS)
        settled = named[here, self.index].any(axis=0).sum() >= 2
        self.doubted = near <= (0 if settled else NEAR)
