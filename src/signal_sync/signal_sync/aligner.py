"""Cut streams that arrive at their own rates into windows."""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from signal_sync.rows import ENVELOPE_S, HOLD_S, SLACK_S, fill
from signal_sync.streams import EMG, MMG, Recording, Stream, joined
from signal_sync.window import COLUMNS, Window, WindowShape

PATIENCE_S = 0.09  # how long a window waits for a stream that lags behind the others
RESTART_S = 0.5  # a stream that steps back further than this has started over
OFFLINE_BLOCK_S = 1.0


class Aligner:
    """`add` samples as they come, then take the `windows` that are ready.

    `now` only times the wait for a lagging stream, so any steady clock will do.
    """

    def __init__(self, shape: WindowShape) -> None:
        self._shape = shape
        self.reset()

    def reset(self) -> None:
        self._buffers: dict[str, Stream] = {}
        self._awaited: dict[str, float] = {}  # and when each was last heard
        # The newest sample's time, when it arrived, and how many seconds of signal came with it.
        self._progress: deque[tuple[float, float, float]] = deque()
        self._last_row: int | None = None  # of the next window

    def add(self, name: str, chunk: Stream, now: float) -> None:
        name = EMG if name == MMG else name
        buffer = self._buffers.get(name)
        lump = len(chunk) / chunk.rate
        if buffer and chunk:
            if chunk.times[0] < buffer.times[-1] - RESTART_S or chunk.channels != buffer.channels:
                self.reset()
            else:
                overlaps = not chunk.times[0] > buffer.times[-1]
                chunk = joined([buffer, chunk.between(buffer.times[-1], math.inf) if overlaps else chunk])
        if not chunk:
            return
        self._buffers[name] = chunk
        self._awaited[name] = now
        if not self._progress or chunk.times[-1] > self._progress[-1][0]:
            self._progress.append((float(chunk.times[-1]), now, lump))

    def deadline(self) -> float | None:
        """When the next window stops waiting for a lagging stream; None if it is not waiting."""
        if self._last_row is None:
            return None
        end = self._last_row / self._shape.rate - SLACK_S
        for newest, arrival, lump in self._progress:
            if newest >= end:
                # After a stall, one stream's backlog comes in a lump and another's sample by sample.
                # While those keep coming, the wait may last as long as the lump was.
                heard = max((self._awaited[name] for name in self._lagging(end)), default=arrival)
                extra = min(heard - arrival, lump - PATIENCE_S)
                return arrival + PATIENCE_S + max(extra, 0.0)
        return None

    def windows(self, now: float) -> Iterator[Window]:
        if self._last_row is None and self._buffers:
            self._last_row = self._first_row_after(-math.inf)
        while self._last_row is not None and (deadline := self.deadline()) is not None:
            end = self._last_row / self._shape.rate
            lagging = self._lagging(end - SLACK_S)
            if lagging and now < deadline:
                return
            # A stream that ran out the wait is not waited for again until it sends something.
            for name in lagging:
                del self._awaited[name]
            window = self._cut(self._last_row)
            self._last_row += self._shape.hop
            if not window.present:
                self._last_row = max(self._last_row, self._first_row_after(end - self._shape.span))
            self._forget_before(end)
            if window.present:
                yield window

    def _lagging(self, time: float) -> list[str]:
        return [name for name in self._awaited if self._buffers[name].times[-1] < time]

    def _first_row_after(self, time: float) -> int:
        """Where the first window can end that starts with a sample later than `time`."""
        later = (buffer.between(time, math.inf) for buffer in self._buffers.values())
        first_row = math.ceil((min(rest.times[0] for rest in later if rest) - SLACK_S) * self._shape.rate)
        return -(-(first_row + self._shape.length - 1) // self._shape.hop) * self._shape.hop

    def _cut(self, last_row: int) -> Window:
        shape = self._shape
        row_times = np.arange(last_row - shape.length + 1, last_row + 1) / shape.rate
        rows = np.zeros((shape.length, len(COLUMNS)), np.float32)
        present = frozenset(name for name, data in self._buffers.items() if fill(rows, row_times, name, data))
        end = last_row / shape.rate
        muscle = (
            self._buffers[EMG].between(end - shape.span + SLACK_S, end + SLACK_S) if EMG in present else None
        )
        return Window(end, shape, rows, present, muscle)

    def _forget_before(self, end: float) -> None:
        oldest_needed = end - self._shape.span - HOLD_S - ENVELOPE_S
        for name, buffer in self._buffers.items():
            # The newest sample always stays, so that a step back in time is noticed.
            self._buffers[name] = buffer[
                min(int(buffer.times.searchsorted(oldest_needed)), len(buffer) - 1) :
            ]
        while len(self._progress) > 1 and self._progress[0][0] < end:
            self._progress.popleft()


def windows_of(recording: Recording, shape: WindowShape) -> Iterator[Window]:
    """The windows that the sync node would publish for this recording."""
    aligner = Aligner(shape)
    for now, chunks in recording.blocks(OFFLINE_BLOCK_S):
        for name, chunk in chunks.items():
            if name != MMG or EMG not in recording.streams:
                aligner.add(name, chunk, now)
        yield from aligner.windows(now)
    yield from aligner.windows(math.inf)
