"""What the nodes from sync to bridge cost."""

import time
from collections.abc import Mapping

import psutil

# The distraction detector and the guardian are off the samples' path, but no flight is without them.
CORE_NODES = (
    "signal_sync",
    "gesture_classifier",
    "distraction_detector",
    "flight_supervisor",
    "tello_bridge",
    "tello_guardian",
)
MEGABYTE = 1e6


class Usage:
    """Counts from when it is made."""

    def __init__(self, pids: Mapping[str, int]) -> None:
        self._processes = {name: psutil.Process(pid) for name, pid in pids.items()}
        self._started, self._spent = time.monotonic(), self._cpu_seconds()

    def cpu_percent(self) -> dict[str, float]:
        """Of one core, for each node."""
        elapsed = time.monotonic() - self._started
        return {name: 100 * (now - self._spent[name]) / elapsed for name, now in self._cpu_seconds().items()}

    def rss_mb(self) -> dict[str, float]:
        """A library that several nodes share is counted for each."""
        return {name: process.memory_info().rss / MEGABYTE for name, process in self._processes.items()}

    def _cpu_seconds(self) -> dict[str, float]:
        return {name: sum(process.cpu_times()[:2]) for name, process in self._processes.items()}
