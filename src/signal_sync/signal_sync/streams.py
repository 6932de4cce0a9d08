"""Signals as plain values: a run of samples, and a whole recording."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

EMG, MMG, IMU, EEG = "emg", "mmg", "imu", "eeg"

EMG_CHANNELS = tuple(f"emg{number}" for number in range(1, 9))
IMU_CHANNELS = ("qw", "qx", "qy", "qz", "gx", "gy", "gz", "ax", "ay", "az")
EPOC_CHANNELS = ("AF3", "F7", "F3", "FC5", "T7", "P7", "O1", "O2", "P8", "T8", "FC6", "F4", "F8", "AF4")
HEAD_GYRO_CHANNELS = ("gyro_x", "gyro_y")


@dataclass(frozen=True, eq=False)
class Stream:
    """Samples of one sensor: a few in a message, or all of a recording's.

    Values are float32, as on the wire, so that a file and a topic give the same numbers.
    """

    times: NDArray[np.float64]  # seconds, increasing
    values: NDArray[np.float32]  # one row a sample
    channels: tuple[str, ...]
    rate: float  # nominal, Hz

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, samples: slice | NDArray) -> "Stream":
        return Stream(self.times[samples], self.values[samples], self.channels, self.rate)

    def between(self, start: float, end: float) -> "Stream":
        """The samples with start < time <= end."""
        first, last = self.times.searchsorted((start, end), side="right").tolist()
        return self[first:last]

    def shifted(self, seconds: float) -> "Stream":
        return Stream(self.times + seconds, self.values, self.channels, self.rate)


def joined(chunks: Sequence[Stream]) -> Stream:
    times = np.concatenate([chunk.times for chunk in chunks])
    return Stream(
        times, np.concatenate([chunk.values for chunk in chunks]), chunks[-1].channels, chunks[-1].rate
    )


@dataclass(frozen=True)
class Label:
    """A gesture's cue or a mental state. It covers start < time <= end."""

    start: float
    end: float
    name: str


@dataclass(frozen=True, eq=False)
class Recording:
    streams: Mapping[str, Stream]  # by EMG, MMG, IMU and EEG; any may be absent, none is empty
    labels: tuple[Label, ...] = ()
    source: str = "recording"  # what error messages call it
    simulated: bool = False  # made by the simulated pilot

    @property
    def muscle(self) -> Stream | None:
        return self.streams.get(EMG, self.streams.get(MMG))

    @property
    def start(self) -> float:
        return min(float(stream.times[0]) for stream in self.streams.values())

    @property
    def end(self) -> float:
        return max(float(stream.times[-1]) for stream in self.streams.values())

    def blocks(self, seconds: float) -> Iterator[tuple[float, dict[str, Stream]]]:
        """Cut into consecutive blocks: each one's end, and the streams that have samples in it."""
        previous = -math.inf
        while True:
            rests = [stream.between(previous, math.inf) for stream in self.streams.values()]
            if not any(map(len, rests)):
                return
            end = min(float(rest.times[0]) for rest in rests if len(rest)) + seconds
            chunks = {name: stream.between(previous, end) for name, stream in self.streams.items()}
            yield end, {name: chunk for name, chunk in chunks.items() if len(chunk)}
            previous = end
