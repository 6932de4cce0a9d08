"""Which samples of a recording are due, and under what stamps."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from numpy.typing import NDArray

from heed_node.errors import HeedError
from heed_recordings.bags import is_bag
from signal_sync.streams import EMG, MMG, Recording, Stream

CHUNK_S = 0.02
# For the last samples to pass through the graph. DDS would take 3 s to confirm that they have arrived.
DRAINING_S = 0.5
CONTACT = "contact"  # a stream beside the signals, which only a bag has
_POOR = 1  # as in gesture_msgs/Contact


class Playback:
    """Stamps differ from the recording's times by `origin`, always a multiple of `stamp_step`."""

    def __init__(
        self, recording: Recording, *, stamp_step: float, start_offset: float = 0.0, loop: bool = False
    ) -> None:
        length = recording.end - recording.start
        if start_offset >= length:
            raise HeedError(
                f"{recording.source}: lasts {length:.1f} s, so it cannot start {start_offset:g} s in. "
                "Choose a smaller start offset."
            )
        self._first, self._last = recording.start + start_offset, recording.end
        self._before_first = math.nextafter(self._first, -math.inf)
        # EMG and MMG share a topic.
        self.streams = {
            n: s for n, s in recording.streams.items() if n != MMG or EMG not in recording.streams
        }
        self._step, self._loop = stamp_step, loop
        self._played = self._before_first  # on the recording's clock
        self.origin = 0.0

    @property
    def finished(self) -> bool:
        return self._played >= self._last and not self._loop

    @property
    def position(self) -> float:
        """The stamp up to which everything has been played."""
        return self._played + self.origin

    def start(self, now: float) -> None:
        self.origin = math.ceil((now - self._first) / self._step) * self._step
        self._played = self._before_first

    def due(self, now: float) -> Iterator[tuple[str, Stream]]:
        """The samples not yet played whose stamps are `now` or earlier."""
        if self._loop and self._played >= self._last:
            # Stamps go on rising through a loop, so nothing downstream sees time run backwards.
            self.start(self._last + self.origin + min(1 / stream.rate for stream in self.streams.values()))
        until = min(now - self.origin, self._last)
        if until > self._played:
            played, self._played = self._played, until
            for name, stream in self.streams.items():
                if chunk := stream.between(played, until):
                    yield name, chunk.shifted(self.origin)


def _with_contact(recording: Recording, path: Path) -> Recording:
    if not is_bag(path):
        return recording
    from heed_recordings.bags.contact import read_contact  # rosbags is slow to load

    contact = read_contact(path)
    if contact and (during := contact.between(recording.start, recording.end)):
        return replace(recording, streams={**recording.streams, CONTACT: during})
    return recording


def _poor_electrodes(channels: Sequence[str], row: NDArray) -> list[str]:
    return [name for name, level in zip(channels, row[len(channels) :], strict=True) if level == _POOR]
