"""Quantities that a body moves smoothly from one value to the next."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


class _Step(NamedTuple):
    start: float
    duration: float
    change: Array


class Motion:
    """A sum of minimum-jerk steps, so that it stays smooth when one move interrupts another."""

    def __init__(self, initial: ArrayLike) -> None:
        self._settled = np.array(initial, float, ndmin=1)
        self._steps: list[_Step] = []

    def move(self, start: float, duration: float, target: ArrayLike) -> None:
        """Head for `target`, giving up whatever was planned to begin later."""
        self._steps = [step for step in self._steps if step.start < start]
        heading_for = self._settled + sum(step.change for step in self._steps)
        self._steps.append(_Step(start, duration, np.asarray(target) - heading_for))

    def at(self, times: Array) -> Array:
        """One row for each time."""
        values = self._settled[None].repeat(len(times), axis=0)
        for start, duration, change in self._steps:
            done = ((times - start) / duration).clip(0, 1)
            values += (done**3 * (10 - 15 * done + 6 * done**2))[:, None] * change
        return values

    def forget_before(self, time: float) -> None:
        while self._steps and self._steps[0].start + self._steps[0].duration < time:
            self._settled = self._settled + self._steps.pop(0).change
