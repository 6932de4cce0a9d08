"""How far the head has turned from where it faces the flight, from the headset's rate gyro."""

import math

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.eeg.frames import Frame
from intent_classifiers.eeg.spectra import mean

# No headset documents its gyro's scale, so rates are in units of its noise at rest.
STILL = 3.0  # slower than this is drift, or a head that follows the drone
TURN = 20.0  # times seconds
ZERO_S = 10.0  # the gyro's zero is its median over this long
FOLLOW_S = 2.0  # small turns are forgotten over this long
RETURNED = 0.3  # of the turn: nobody comes back to the very same spot
LONGEST_TURN_S = 8.0  # a head that stays turned for this long faces the new way


class Head:
    def __init__(self, noise: float) -> None:
        self._noise = noise
        self._rates: NDArray | None = None
        self.reset()

    def reset(self) -> None:
        self._angle: NDArray | float = 0.0
        self._former: NDArray | None = None  # the angle from the way it faced before; going back is no turn
        self._furthest = self._away_s = 0.0

    def step(self, frame: Frame) -> float:
        """The evidence that the head is turned away."""
        turned = self._rate(frame) * frame.period / TURN
        self._angle = self._angle + turned
        if self._former is not None:
            self._former = self._former + turned
        size = math.hypot(*self._angle.tolist())
        if size < 1 and not self._furthest:
            self._angle = self._angle * (1 - frame.period / FOLLOW_S)
            return size
        self._furthest = max(self._furthest, size)
        self._away_s += frame.period
        if not turned.any():
            self._settle(size)
        return max(size, 1.0)

    def _rate(self, frame: Frame) -> NDArray:
        if self._rates is None:
            self._rates = np.tile(np.median(frame.gyro, axis=0), (len(frame.gyro) // frame.hop, 1))
            self._kept = round(ZERO_S / frame.period)
        newest = mean(frame.gyro[-frame.hop :], axis=0)
        self._rates = np.concatenate([self._rates, newest[None]])[-self._kept :]
        ranked = np.sort(self._rates, axis=0)
        rate = (newest - ranked[len(ranked) // 2]) / self._noise
        return np.where(np.abs(rate) > STILL, rate, 0)

    def _settle(self, size: float) -> None:
        """The head has stopped: is the turn over?"""
        from_former = np.inf if self._former is None else float(np.linalg.norm(self._former))
        if min(size, from_former) < max(RETURNED * self._furthest, 0.5):
            self.reset()
        elif self._away_s > LONGEST_TURN_S:
            angle = np.asarray(self._angle)
            self.reset()
            self._former = angle
