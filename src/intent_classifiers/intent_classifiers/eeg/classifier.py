"""The shape of an EEG classifier: samples go in and decisions come out, live or from a recording."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Generic, TypeVar

import numpy as np

from intent_classifiers.eeg.frames import Fault, Frame, Framer
from signal_sync.streams import EEG, Recording, Stream

Decision = TypeVar("Decision")

SILENCE_S = 0.3  # as long as the supervisor waits; any sooner, and a busy computer would pass for a fault
SILENT = "no EEG is arriving"


class EegClassifier(ABC, Generic[Decision]):
    def __init__(self, framer: Framer) -> None:
        self._framer = framer

    @abstractmethod
    def judge(self, frame: Frame) -> Decision:
        """Decide on the frame after the last one."""

    @abstractmethod
    def undecided(self, fault: Fault) -> Decision:
        """The safe answer. This changes no state: samples that were only late go on as if on time."""

    @abstractmethod
    def forget(self) -> None:
        """The next frame does not follow the last."""

    def add(self, chunk: Stream) -> Iterator[Decision]:
        for item in self._framer.add(chunk):
            if isinstance(item, Fault):
                self.forget()
                yield self.undecided(item)
            else:
                yield self.judge(item)

    def replay(self, recording: Recording) -> Iterator[Decision]:
        """The decisions that the node makes on this recording, with the first of each silence."""
        if (stream := recording.streams.get(EEG)) is None:
            return
        self._check(recording)
        if stream.times[0] - recording.start > SILENCE_S:
            yield self.undecided(Fault(recording.start, SILENT))
        start = 0
        for end in np.flatnonzero(np.diff(stream.times, append=recording.end) > SILENCE_S) + 1:
            yield from self.add(stream[start:end])
            yield self.undecided(Fault(float(stream.times[end - 1]) + SILENCE_S, SILENT))
            start = int(end)
        yield from self.add(stream[start:])

    def _check(self, recording: Recording) -> None:
        self._framer.check(recording, "Train a profile on this headset.")
