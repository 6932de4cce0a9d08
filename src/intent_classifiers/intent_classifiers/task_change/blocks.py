"""Cut the EEG into blocks: at the arm's minima while it moves, and at a fixed length otherwise."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.eeg.frames import FRAME_S, Frame
from intent_classifiers.task_change.arm import Arm
from signal_sync.rows import SLACK_S

SHORTEST_S, FIXED_S, LONGEST_S = 0.5, 2.0, 4.0
ARM_LAG_S = 0.2  # the arm's samples may reach the node this much later than the EEG's, and change nothing
KEPT_S = LONGEST_S + FRAME_S  # a minimum is known well within a frame


@dataclass(frozen=True, eq=False)
class Block:
    start: float
    end: float
    length: int  # samples
    tail: NDArray  # its filtered samples and earlier ones, to set it beside a longer block
    good: NDArray[np.bool_]  # the electrodes that were in contact throughout


class Cutter:
    _times: NDArray[np.float64]
    _samples: NDArray[np.float64]
    _good: NDArray[np.bool_]

    def __init__(self, arm: Arm) -> None:
        self._arm = arm
        self.forget()

    def step(self, frame: Frame, good: NDArray[np.bool_]) -> Block | None:
        """Take the frame after the last one, and give the block that is now known to have ended."""
        self._append(frame, good)
        minima = list(self._arm.minima(frame.time - ARM_LAG_S))
        ends = np.searchsorted(self._times, np.add(minima, SLACK_S), side="right").tolist()
        first = len(self._times) - self._uncut
        moving = self._arm.last_moved > self._start
        latest = first + round((LONGEST_S if moving else FIXED_S) * frame.rate)
        end = min([latest, *(end for end in ends if end - first >= SHORTEST_S * frame.rate)])
        if end > len(self._times):
            return None
        block = Block(self._start, float(self._times[end - 1]), end - first, self._samples[:end], self._good)
        self._start, self._uncut, self._good = block.end, len(self._times) - end, good
        return block

    def forget(self) -> None:
        self._uncut = 0  # samples since the last block
        self._times = np.empty(0)

    def _append(self, frame: Frame, good: NDArray[np.bool_]) -> None:
        count = frame.hop if len(self._times) else len(frame.filtered)
        times = frame.time - np.arange(count)[::-1] / frame.rate
        if not len(self._times):
            self._start, self._good = float(times[0]) - 1 / frame.rate, good
            self._samples = frame.filtered[:0]
        kept = round(KEPT_S * frame.rate)
        self._times = np.concatenate([self._times, times])[-kept:]
        self._samples = np.concatenate([self._samples, frame.filtered[-count:]])[-kept:]
        self._uncut += count
        self._good = self._good & good
