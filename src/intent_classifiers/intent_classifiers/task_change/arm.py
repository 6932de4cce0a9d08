"""Find the minima of the arm's angular speed, where one movement ends and the next begins."""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from signal_sync.streams import Stream

GYRO = ("gx", "gy", "gz")
SMOOTHING = 5  # samples
NEIGHBOURS = 10  # samples on each side, among which a minimum is the lowest
LEAST_DROP = 0.2  # rad/s, since the minimum before; a resting arm's tremor stays below it
MOST_WAITING = 1000  # chunks, while there is no EEG to ask for them


class Arm:
    """Samples wait until they are asked for, so it does not matter how far ahead of the EEG they come."""

    def __init__(self) -> None:
        self.last_moved = -math.inf
        self._waiting: deque[Stream] = deque(maxlen=MOST_WAITING)
        self._samples: deque[tuple[float, NDArray]] = deque(maxlen=SMOOTHING)
        self._speeds: deque[tuple[float, float]] = deque(maxlen=2 * NEIGHBOURS + 1)
        self._peak = 0.0

    def add(self, chunk: Stream) -> None:
        self._waiting.append(chunk)

    def minima(self, until: float) -> Iterator[float]:
        """The times of those that the samples up to `until` newly show."""
        while self._waiting and self._waiting[0].times[0] <= until:
            chunk = self._waiting.popleft()
            due = chunk.between(-math.inf, until)
            if len(due) < len(chunk):
                self._waiting.appendleft(chunk[len(due) :])
            gyro = due.values[:, [due.channels.index(axis) for axis in GYRO]].astype(float)
            for time, rates in zip(due.times.tolist(), gyro, strict=True):
                if np.isfinite(rates).all() and (minimum := self._step(time, rates)) is not None:
                    yield minimum

    def _step(self, time: float, rates: NDArray) -> float | None:
        self._samples.append((time, rates))
        smoothed = sum(rates for _, rates in self._samples) / len(self._samples)
        self._speeds.append((self._samples[len(self._samples) // 2][0], float(np.linalg.norm(smoothed))))
        if len(self._speeds) <= 2 * NEIGHBOURS:
            return None
        time, speed = self._speeds[NEIGHBOURS]
        self._peak = max(self._peak, speed)
        if speed > LEAST_DROP:
            self.last_moved = time
        if self._peak - speed < LEAST_DROP or speed > min(other for _, other in self._speeds):
            return None
        self._peak = speed
        return time
