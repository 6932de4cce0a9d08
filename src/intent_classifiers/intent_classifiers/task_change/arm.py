"""Find the minima of the arm's angular speed, where one movement ends and the next begins."""

import math
from collections import deque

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
        self.known = -math.inf  # these two are complete up to this time
        self.minima: deque[float] = deque()
        self.moving: deque[float] = deque()
        self._waiting: deque[Stream] = deque(maxlen=MOST_WAITING)
        self._samples: deque[tuple[float, NDArray]] = deque(maxlen=SMOOTHING)
        self._speeds: deque[tuple[float, float]] = deque(maxlen=2 * NEIGHBOURS + 1)
        self._peak = 0.0

    def add(self, chunk: Stream) -> None:
        self._waiting.append(chunk)

    def attend_to(self, start: float, until: float) -> None:
        """Take in the samples up to `until`, and forget what happened up to `start`."""
        while self._waiting and self._waiting[0].times[0] <= until:
            chunk = self._waiting.popleft()
            due = chunk.between(-math.inf, until)
            if len(due) < len(chunk):
                self._waiting.appendleft(chunk[len(due) :])
            gyro = due.values[:, [due.channels.index(axis) for axis in GYRO]].astype(float)
            for time, rates in zip(due.times.tolist(), gyro, strict=True):
                if np.isfinite(rates).all():
                    self._step(time, rates)
        for times in (self.minima, self.moving):
            while times and times[0] <= start:
                times.popleft()

    def _step(self, time: float, rates: NDArray) -> None:
        self._samples.append((time, rates))
        smoothed = sum(rates for _, rates in self._samples) / len(self._samples)
        self._speeds.append((self._samples[len(self._samples) // 2][0], float(np.linalg.norm(smoothed))))
        if len(self._speeds) <= 2 * NEIGHBOURS:
            return
        self.known, speed = self._speeds[NEIGHBOURS]
        self._peak = max(self._peak, speed)
        if speed > LEAST_DROP:
            self.moving.append(self.known)
        if self._peak - speed >= LEAST_DROP and speed == min(other for _, other in self._speeds):
            self.minima.append(self.known)
            self._peak = speed
