"""What the verifier makes of a stream of frames, wherever the band now sits."""

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.gesture.default._placement import Placement
from intent_classifiers.gesture.default._verifier import (
    MEMORY,
    NEVER,
    PEAK,
    Verifier,
    loudness,
    patterns,
    surroundings,
)
from intent_classifiers.gesture.default.ring import _interpolation

SHORTFALL_COST = 10.0  # of the score, for each unit by which a flick fails to stand out
WORKING = 0.4  # of the faintest gesture's effort
MOVED_ALLOWANCE = 4.0  # of a flick's margin, on a turned band, whose pattern is only interpolated


def evidence_in(verifier: Verifier, power: NDArray, floor: float, moments: NDArray[np.intp]) -> NDArray:
    """Moment x label, on a band that sits as it did. `Witness` also doubts how it sits."""
    scores = sum(verifier.scores(patterns(power, np.maximum(moments - lag, 0), floor)) for lag in (0, 1)) / 2
    _, rise, background = surroundings(loudness(power, floor), moments)
    return scores - SHORTFALL_COST * verifier.shortfalls(rise, background)


class Witness:
    def __init__(
        self,
        verifier: Verifier,
        floor: float,
        margins: list[float],
        turns: NDArray[np.float64],
        channels: int,
    ) -> None:
        self._verifier, self._floor = verifier, floor
        self._undoing = _interpolation(channels, -turns).swapaxes(1, 2)
        taught = verifier.biases[:, 0] != NEVER
        self._working = float(verifier.quiet[0] + WORKING * verifier.efforts[taught].min(initial=np.inf))
        self._allowances = np.clip(margins, 0, MOVED_ALLOWANCE) * (verifier.rises != NEVER)
        self._power: NDArray = np.zeros((0, channels), np.float32)
        self.placement = Placement(turns)

    def reset(self) -> None:
        """The past is lost, but the band sits where it did."""
        self._power = self._power[:0]
        self.placement.rest()

    def step(self, power: NDArray, needed: bool) -> NDArray | None:
        """The evidence for each label, after these new frames; None if the arm rests and none is needed."""
        self._power = np.concatenate([self._power[1 - MEMORY :], power])
        newest = np.array([len(self._power) - 1])
        levels = loudness(self._power, self._floor)
        if not needed and levels[-2 * PEAK :].max() <= self._working:  # as it is most of the time
            self.placement.rest()
            return None
        peak, rise, background = surroundings(levels, newest)
        if not (is_working := peak[0] > self._working):
            self.placement.rest()
        seen = patterns(self._power, np.maximum(newest - (0, 1), 0), self._floor)
        scores = self._verifier.scores(seen[:, None] @ self._undoing).sum(axis=0) / 2  # turn x label
        costs = SHORTFALL_COST * self._verifier.shortfalls(rise, background)[0]
        own, rivals = scores[self.placement.index], scores[self.placement.doubted].max(axis=0)
        leader = rivals.argmax()  # on a band a little out of place, it may well be another gesture
        outdone = (own < rivals[leader]) & (np.arange(len(own)) != leader)
        evidence = own - costs + self._allowances * bool(self.placement.index)
        if is_working:
            self.placement.add(scores - costs)
        return np.where(outdone, NEVER, evidence)
