"""Gather a driver's stamped samples into chunks that each fit a message."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from signal_sync.streams import Stream

LONGEST_CHUNK_S = 0.1


@dataclass
class _Chunk:
    channels: tuple[str, ...]
    times: list[float] = field(default_factory=list)
    samples: list[ArrayLike] = field(default_factory=list)

    def goes_on_with(self, time: float, channels: tuple[str, ...]) -> bool:
        return channels == self.channels and self.times[-1] <= time < self.times[0] + LONGEST_CHUNK_S


class Chunker:
    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._chunks: list[_Chunk] = []

    def add(self, times: Sequence[float], samples: Sequence[ArrayLike], channels: tuple[str, ...]) -> None:
        """Samples that are added together stay together."""
        if not (self._chunks and self._chunks[-1].goes_on_with(times[0], channels)):
            self._chunks.append(_Chunk(channels))
        self._chunks[-1].times.extend(times)
        self._chunks[-1].samples.extend(samples)

    def take(self) -> list[Stream]:
        chunks, self._chunks = self._chunks, []
        return [
            Stream(np.array(chunk.times), np.array(chunk.samples, np.float32), chunk.channels, self._rate)
            for chunk in chunks
        ]
