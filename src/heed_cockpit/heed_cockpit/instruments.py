"""The newest readings, kept as they arrive and made into plain data only when a page asks."""

import math
from collections import deque
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from heed_cockpit.recent import keep_recent
from signal_sync.streams import Stream, joined

TRACE_S = 4.0
TRACE_POINTS = 80
TRACE_CHUNKS = 1000
QUIETEST_FULL_SCALE = 40.0  # counts; so that a resting arm does not look busy
PATH_STEP_M = 0.05
PATH_POINTS = 400


class Instruments:
    """One thread may write while another takes snapshots."""

    def __init__(self) -> None:
        self._readings: dict[str, tuple[float, Callable[[], Mapping[str, Any]]]] = {}
        self._muscle: deque[Stream] = deque(maxlen=TRACE_CHUNKS)
        self._path: deque[tuple[float, float]] = deque(maxlen=PATH_POINTS)

    def clear(self) -> None:
        """Forget one flight before the next."""
        self._readings.clear()
        self._path.clear()

    def note(self, name: str, now: float, read: Callable[[], Mapping[str, Any]]) -> None:
        self._readings[name] = now, read

    def note_muscle(self, now: float, chunk: Stream) -> None:
        keep_recent(self._muscle, chunk, TRACE_S)
        self.note("muscle", now, lambda: {"traces": _traces(list(self._muscle) or [chunk])})

    def note_position(self, now: float, x: float, y: float, z: float, yaw: float) -> None:
        if not all(map(math.isfinite, (x, y, z, yaw))):
            return
        if not self._path or math.dist(self._path[-1], (x, y)) >= PATH_STEP_M:
            self._path.append((round(x, 2), round(y, 2)))
        self.note("position", now, lambda: {"x": x, "y": y, "z": z, "yaw": yaw, "path": list(self._path)})

    def snapshot(self, now: float) -> dict[str, dict[str, Any]]:
        """Each reading with its age in seconds. JSON has no NaN, so that becomes None."""
        return {
            name: {"age": now - arrival, **{key: _finite(value) for key, value in read().items()}}
            for name, (arrival, read) in self._readings.copy().items()
        }


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _traces(chunks: list[Stream]) -> list[list[int]]:
    """For each channel, its peak in each slice of the last seconds, from 0 to 100."""
    stream = joined(chunks)
    values = np.nan_to_num(stream.values, posinf=0, neginf=0).astype(np.float64)
    swing = np.abs(values - np.median(values, axis=0))
    # Slices lie on the clock, so that the trace scrolls without flickering.
    slices = (stream.times * (TRACE_POINTS / TRACE_S)).astype(np.int64)
    slices += TRACE_POINTS - 1 - slices.max()
    peaks = np.zeros((TRACE_POINTS, len(stream.channels)))
    np.maximum.at(peaks, slices[slices >= 0], swing[slices >= 0])
    return np.rint(100 * peaks.T / max(peaks.max(), QUIETEST_FULL_SCALE)).astype(int).tolist()
