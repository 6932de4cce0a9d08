"""The drone log: CSV `time,command`, each row written as its datagram arrives, so that a kill loses none."""

import csv
import threading
from bisect import bisect_right
from dataclasses import dataclass, field
from pathlib import Path
from typing import TextIO

from heed_node.errors import HeedError


@dataclass
class RecordingClock:
    """Turns the wall time of a replay into time in the recording."""

    origins: list[float] = field(default_factory=list)  # ROS time minus recording time, for each pass
    ticks: list[tuple[float, float]] = field(default_factory=list)  # (wall time, /clock), unless in real time

    def at(self, wall_time: float) -> float:
        """Through a loop, the time goes on rising from the first pass."""
        if not self.ticks:
            return wall_time - self.origins[0]
        latest = max(bisect_right(self.ticks, wall_time, key=lambda tick: tick[0]) - 1, 0)
        return self.ticks[latest][1] - self.origins[0]


class ReplayLog:
    """On the recording's clock. The file is begun once that is known, so a failed start leaves none."""

    def __init__(self, path: Path) -> None:
        self.clock = RecordingClock()
        self._path = path
        self._file: TextIO | None = None
        self._early: list[tuple[float, str]] = []
        self._lock = threading.Lock()

    def begin(self, origin: float) -> None:
        with self._lock:
            self.clock.origins.append(origin)
            self._file = self._file or open_log(self._path)
            self._write()

    def add(self, wall_time: float, command: str) -> None:
        with self._lock:
            self._early.append((wall_time, command))
            self._write()

    def close(self) -> None:
        if self._file:
            self._file.close()

    def _write(self) -> None:
        if self._file:
            for wall_time, command in self._early:
                write_row(self._file, f"{self.clock.at(wall_time):.3f}", command)
            self._early.clear()


def open_log(path: Path) -> TextIO:
    try:
        log = path.open("w", buffering=1, encoding="ascii")
        log.write("time,command\n")
    except OSError as error:
        raise HeedError(f"{path}: cannot be written: {error.strerror}. Choose another log.") from error
    return log


def write_row(log: TextIO, time: str, command: str) -> None:
    csv.writer(log, lineterminator="\n").writerow([time, command])
