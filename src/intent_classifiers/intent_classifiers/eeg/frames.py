"""Cut a headset's samples into overlapping frames, and refuse those that cannot be trusted."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from intent_classifiers.eeg.montage import Montage
from intent_classifiers.eeg.spectra import fourier
from signal_sync.liveness import _echoes, repeats
from signal_sync.rows import HOLD_S, SLACK_S
from signal_sync.streams import EEG, Recording, Stream, joined

if TYPE_CHECKING:
    from intent_classifiers.eeg.filters import CausalFilter

FRAME_S = 1.0
FROZEN_S = 0.1
LEAST_SHARE = 0.85  # of a frame's samples; with fewer, a rhythm shows at the wrong frequency

FILLING = "waiting for a second of EEG"
BROKEN = "the EEG has a gap"
THINNED = "the EEG is losing samples"
FROZEN = "the EEG is frozen"
NOT_FINITE = "the EEG is not finite"


@dataclass(frozen=True, eq=False)
class Frame:
    """A second of sound signal: a row a sample, and columns in the montage's order."""

    time: float  # of the last row
    rate: float
    hop: int  # rows since the frame before
    electrodes: NDArray[np.float64]  # uV, with the headset's offset
    gyro: NDArray[np.float64]  # counts; zeros where the headset sends none
    filtered: NDArray[np.float64]  # the electrodes, through the framer's filter if it has one

    @property
    def period(self) -> float:
        return self.hop / self.rate

    @cached_property
    def spectrum(self) -> NDArray[np.complex128]:
        """Of the electrodes. Row k is k Hz."""
        return fourier(self.electrodes, self.rate)


@dataclass(frozen=True)
class Fault:
    time: float
    cause: str


class Framer:
    """Gives a frame or a fault every `period`. It counts samples, so chunks and clock origin don't matter.

    A filter is made for the montage's rate, and so ties the stream to it. Without one, any rate will do.
    """

    _times: NDArray[np.float64]
    _raw: NDArray[np.float64]
    _filtered: NDArray[np.float64]

    def __init__(self, montage: Montage, period: float, band: "CausalFilter | None" = None) -> None:
        self._montage, self._period, self._filter = montage, period, band
        self._pending: Stream | None = None  # less than a hop
        self._newest = math.nan
        self._empty()

    def check(self, recording: Recording, remedy: str = "Train on recordings of one headset.") -> None:
        """Refuse a recording whose EEG is another headset's."""
        if mismatch := self._mismatch_of(recording.streams[EEG]):
            raise HeedError(f"{recording.source}: {mismatch}. {remedy}")

    def add(self, chunk: Stream) -> Iterator[Frame | Fault]:
        before = self._pending
        if before is not None and (before.channels, before.rate) == (chunk.channels, chunk.rate):
            chunk = joined([before, chunk])
        else:
            self._mismatch, columns = self._mismatch_of(chunk), self._montage.columns(chunk)
            self._columns = np.array([column or 0 for column in columns], int)
            self._absent = [place for place, column in enumerate(columns) if column is None]
            self._empty()
        # A rate that was read from a file may be a little off, which must not change the hop.
        hop = max(1, int(self._period * round(chunk.rate)))
        whole = len(chunk) - len(chunk) % hop
        self._pending = chunk[whole:]
        for start in range(0, whole, hop):
            yield self._step(chunk[start : start + hop])

    def _mismatch_of(self, stream: Stream) -> str:
        return self._montage.mismatch(stream, any_rate=self._filter is None)

    def _step(self, block: Stream) -> Frame | Fault:
        times = [self._newest, *block.times.tolist()]
        time = self._newest = times[-1]
        cause = self._mismatch or self._append(block)
        if not cause and any(b < a or b - a > HOLD_S + SLACK_S for a, b in pairwise(times)):
            cause = BROKEN
        if cause:
            self._empty()
            return Fault(time, cause)
        if len(self._times) < round(FRAME_S * block.rate):
            return Fault(time, FILLING)
        if (time - self._times[0]) * LEAST_SHARE > FRAME_S:
            return Fault(time, THINNED)
        count = len(self._montage.floors)
        electrodes, gyro = self._raw[:, :count], self._raw[:, count:]
        return Frame(
            time, block.rate, len(block), electrodes, gyro, self._filtered if self._filter else electrodes
        )

    def _append(self, block: Stream) -> str:
        """Move the frame on, and say what is wrong with the new samples."""
        values = block.values[:, self._columns].astype(np.float64)
        if self._absent:
            values[:, self._absent] = 0
        if not np.isfinite(values).all():
            return NOT_FINITE
        count, length = len(self._montage.floors), round(FRAME_S * block.rate)
        self._times = np.concatenate([self._times, block.times])[-length:]
        self._raw = np.concatenate([self._raw, values])[-length:]
        if self._filter:
            self._filtered = np.concatenate([self._filtered, self._filter(values[:, :count])])[-length:]
        recent = self._raw[-round(FROZEN_S * block.rate) :, :count]
        return FROZEN if repeats(recent) or _echoes(self._raw[:, :count], len(recent)) else ""

    def _empty(self) -> None:
        count = len(self._montage.floors)
        self._times = np.empty(0)
        self._raw = np.empty((0, count + len(self._montage.gyro)))
        self._filtered = np.empty((0, count))
        if self._filter:
            self._filter.reset()
