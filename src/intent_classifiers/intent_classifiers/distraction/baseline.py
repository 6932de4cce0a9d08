"""Follow the day's attentive level, as electrodes dry and the pilot tires."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

REFRESH_S = 20.0  # the first attentive seconds, spent on the ground, count for much
DRIFT_S = 300.0  # and later ones for little
QUARANTINE_S = 3.0  # a distraction begins before it is flagged
MOST_SHIFT = 0.25  # of a threshold, so that a slow slide into distraction still gets flagged


class Baseline:
    """It goes by attentive time and not by the drone's state, so a recording alone gives the same levels."""

    def __init__(self, signs: int) -> None:
        self.level = np.zeros(signs)
        self._learnt_s = 0.0
        self._waiting: deque[NDArray] = deque()

    def learn(self, evidence: NDArray, period: float) -> None:
        """Take in an attentive moment, once the moments after it have proved attentive too."""
        self._waiting.append(evidence)
        if len(self._waiting) * period > QUARANTINE_S:
            gain = period / (REFRESH_S if self._learnt_s < REFRESH_S else DRIFT_S)
            moved = self.level + gain * (self._waiting.popleft() - self.level)
            self.level = moved.clip(-MOST_SHIFT, MOST_SHIFT)
            self._learnt_s += period

    def interrupt(self) -> None:
        """The pilot is distracted, or may be."""
        self._waiting.clear()
