"""The guardian's rule, joined to the drone by the bridge's port, which it holds only while in charge."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Protocol

from tello_bridge.guardian import Guardian


class Line(Protocol):
    def send(self, command: str) -> None: ...
    def _arrived(self) -> Iterator[bytes]: ...
    def close(self) -> None: ...


class Duty:
    def __init__(self, borrow: Callable[[], Line]) -> None:
        self.guardian = Guardian(self._send)
        self._borrow = borrow
        self._line: Line | None = None

    def tick(self, now: float) -> bool:
        """Whether it has news for the backstop: that it is in charge, or has just seen the drone down."""
        guardian = self.guardian
        for datagram in self._line._arrived() if self._line else ():
            guardian.on_datagram(now, datagram)
        guardian.tick(now)
        news = guardian.in_charge or (self._line is not None and guardian.confirmed)
        if not guardian.in_charge:
            self.give_back()
        return news

    def give_back(self) -> None:
        if self._line:
            self._line.close()
            self._line = None

    def _send(self, command: str) -> None:
        with suppress(OSError):  # the next tick tries again
            self._line = self._line or self._borrow()
            self._line.send(command)
