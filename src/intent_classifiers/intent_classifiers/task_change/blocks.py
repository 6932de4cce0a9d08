"""Cut the EEG into blocks: at the arm's minima while it moves, and at a fixed length otherwise."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.eeg.frames import FRAME_S, Frame
from intent_classifiers.task_change.arm import Arm
from signal_sync.rows import SLACK_S

SHORTEST_S, FIXED_S, LONGEST_S = 0.5, 2.0, 4.0
PATIENCE_S = 2.0  # with an arm whose samples come later than the EEG's; then it counts as absent
KEPT_S = LONGEST_S + PATIENCE_S + FRAME_S


@dataclass(frozen=True, eq=False)
class Block:
    start: float
    end: float
    length: int  # samples
    tail: NDArray  # its filtered samples and earlier ones, to set it beside a longer block
    good: NDArray[np.bool_]  # the electrodes that were in contact throughout


class Cutter:
    _start: float
    _uncut: int  # samples since then
    _times: NDArray[np.float64]
    _samples: NDArray[np.float64]
    _good: NDArray[np.bool_]

    def __init__(self, arm: Arm) -> None:
        self._arm = arm
        self.forget()

    def step(self, frame: Frame, good: NDArray[np.bool_]) -> Block | None:
        """Take the frame after the last one, and give the block that is now known to have ended."""
        self._append(frame, good)
        self._arm.attend_to(self._start, frame.time)
        first = len(self._times) - self._uncut
        if (end := self._end(first, frame)) is None:
            return None
        start, self._start, self._uncut = self._start, float(self._times[end - 1]), len(self._times) - end
        throughout = np.logical_and.reduce(self._good[first:end])
        return Block(start, self._start, end - first, self._samples[:end], throughout)

    def forget(self) -> None:
        self._uncut = 0
        self._times = np.empty(0)

    def _end(self, first: int, frame: Frame) -> int | None:
        arm = self._arm
        moves = bool(arm.moving) and arm.moving[0] <= self._start + FIXED_S
        latest = first + round((LONGEST_S if moves else FIXED_S) * frame.rate)
        for end in np.searchsorted(self._times, np.add(arm.minima, SLACK_S), side="right").tolist():
            if first + SHORTEST_S * frame.rate <= end <= latest:
                return end
        if latest > len(self._times):
            return None
        awaited = frame.time - PATIENCE_S < arm.known < self._times[latest - 1]
        return None if awaited else latest

    def _append(self, frame: Frame, good: NDArray[np.bool_]) -> None:
        count = frame.hop if len(self._times) else len(frame.filtered)
        times = frame.time - np.arange(count)[::-1] / frame.rate
        if not len(self._times):
            self._start = float(times[0]) - 1 / frame.rate
            self._samples, self._good = frame.filtered[:0], good[None][:0]
        kept = round(KEPT_S * frame.rate)
        self._times = np.concatenate([self._times, times])[-kept:]
        self._samples = np.concatenate([self._samples, frame.filtered[-count:]])[-kept:]
        self._good = np.concatenate([self._good, np.tile(good, (count, 1))])[-kept:]
        self._uncut += count
