"""What logic with timers needs from whoever runs it: a node, or the virtual rig."""

from collections.abc import Callable
from typing import Protocol


class Timer(Protocol):
    def reset(self) -> None: ...
    def cancel(self) -> None: ...


class Timers(Protocol):
    def create_timer(self, timer_period_sec: float, callback: Callable[[], object]) -> Timer: ...


class Host(Timers, Protocol):
    def now(self) -> float:
        """On the clock by which messages are stamped."""
