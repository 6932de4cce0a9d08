"""The eyelids, from the electrodes nearest the eyes.

The eye is charged, and a lid that comes down makes the forehead positive. A blink is over within half a
second. A closure stays.
"""

from collections import deque
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.eeg.frames import Frame
from intent_classifiers.eeg.spectra import mean

STEPS = 32  # in a frame; the lengths below count these
HALF_BLINK = 5
BEFORE, FALLING, SHUT = 8, 5, 14
DRIFTS = 2.0  # a closing is this many times the usual drift
DRIFT_S, WAITING_S = 8.0, 0.65


def coarse(frame: Frame) -> NDArray[np.float64]:
    """The electrodes as STEPS means, whatever the rate."""
    starts, lengths = _steps(len(frame.electrodes))
    means = np.add.reduceat(frame.electrodes, starts) / lengths
    return means - means[0]


@lru_cache(maxsize=8)
def _steps(samples: int) -> tuple[NDArray, NDArray]:
    edges = np.arange(STEPS + 1) * samples // STEPS
    return edges[:-1], np.diff(edges)[:, None].astype(float)


def blink_sizes(traces: NDArray) -> NDArray:
    """For each frame, the highest bump in uV. `traces` is by frame, step and electrode."""
    if not traces.size:
        return np.zeros(len(traces))
    level = mean(traces[:, 1:] + traces[:, :-1], axis=2) / 2
    sides = np.maximum(level[:, : -2 * HALF_BLINK], level[:, 2 * HALF_BLINK :])
    return (level[:, HALF_BLINK:-HALF_BLINK] - sides).max(axis=1)


class Closing:
    """A step up over both eyes that outlasts a blink, and stands out of the drift of the last seconds."""

    def __init__(self, least_uv: float, wait_s: float) -> None:
        """It is told `wait_s` late."""
        self._wait_s = wait_s
        self._untold: deque[bool] = deque()
        self._least_uv, self._drift = least_uv, least_uv / DRIFTS
        self._waiting: deque[float] = deque()  # or the step would count as drift

    def step(self, trace: NDArray, period: float) -> bool:
        """`trace` is of one frame, by step and electrode."""
        if not trace.size:
            return False
        level = (trace[2:] + trace[1:-1] + trace[:-2]) / 3  # takes alpha out
        before = np.sort(level[-(BEFORE + FALLING + SHUT) : -(FALLING + SHUT)], axis=0)
        after = np.sort(level[-SHUT:], axis=0)
        self._waiting.append(float(mean(np.abs(after[SHUT // 2] - before[BEFORE // 2]), axis=0)))
        if len(self._waiting) * period > WAITING_S:
            self._drift += (self._waiting.popleft() - self._drift) * period / DRIFT_S
        self._untold.append(bool((after[0] - before[-1]).min() > max(self._least_uv, DRIFTS * self._drift)))
        return len(self._untold) * period > self._wait_s and self._untold.popleft()
