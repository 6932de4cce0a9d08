"""Leave a silence before each command, since a Tello may drop one that closely follows another datagram."""

import math
from collections import deque
from collections.abc import Callable

from tello_bridge.sticks import CENTRED

QUIET_S = 0.1 - 1e-6  # as djitellopy leaves; less a rounding error, so that two ticks are enough
STARVED_S = 0.5  # sticks that never stop changing must not shut the commands out for longer


class Pacer:
    def __init__(self, send: Callable[[str], None]) -> None:
        self.streamed = CENTRED
        self._send = send
        self._waiting: deque[str] = deque()
        self._last_sent = -math.inf
        self._waiting_since = math.inf

    def queue(self, command: str) -> None:
        if command not in self._waiting:
            self._waiting.append(command)

    def clear(self) -> None:
        self._waiting.clear()
        self._waiting_since = math.inf

    def stream(self, now: float, command: str) -> None:
        """For `rc` and `emergency`, which are sent over and over. News goes at once; a repeat gives way."""
        moves = command.startswith("rc") and command != CENTRED
        starved = moves and now - self._waiting_since > STARVED_S
        if not (self._waiting and (command == self.streamed or starved)):
            self.streamed, self._last_sent = command, now
            self._send(command)

    def flush(self, now: float) -> str:
        """Returns the command that it sent, if one was waiting and the silence was long enough."""
        if not self._waiting:
            return ""
        if now - self._last_sent < QUIET_S:
            self._waiting_since = min(self._waiting_since, now)
            return ""
        command, self._last_sent, self._waiting_since = self._waiting.popleft(), now, math.inf
        self._send(command)
        return command
