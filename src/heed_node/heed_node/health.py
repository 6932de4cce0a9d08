"""A part's health, as plain values that the logic can work out without ROS."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum


class Level(IntEnum):
    OK = 0
    WARN = 1
    ERROR = 2


@dataclass(frozen=True)
class Health:
    level: Level
    message: str
    values: Mapping[str, object] = field(default_factory=dict)


class RateMeter:
    """Events a second, over the last few seconds."""

    def __init__(self, span: float = 2.0) -> None:
        self._span = span
        self._events: deque[tuple[float, int]] = deque()

    def add(self, now: float, count: int = 1) -> None:
        self._events.append((now, count))
        self._forget(now)

    def rate(self, now: float) -> float:
        self._forget(now)
        return sum(count for _, count in self._events) / self._span

    def _forget(self, now: float) -> None:
        while self._events and not now - self._span < self._events[0][0] <= now:
            self._events.popleft()
