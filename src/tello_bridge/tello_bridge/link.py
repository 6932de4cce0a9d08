"""The drone's command and state sockets, with djitellopy kept to the parts that are safe in flight.

Its receiver threads cannot be guarded from outside: they bind every interface, hide a taken port, end
for good at one bad datagram and keep no times. Its waiting calls cannot be interrupted by a landing. So
it is given our socket to send on, which keeps those threads from starting, and we do the receiving.
"""

from collections.abc import Callable, Iterator
from typing import TypeVar

from djitellopy import tello as djitellopy

from tello_bridge import udp
from tello_bridge.replies import Reply, parse_reply
from tello_bridge.settings import LinkSettings
from tello_bridge.telemetry import Telemetry, parse_state

T = TypeVar("T")


class Link:
    """One to a process, because the library's socket is a global."""

    def __init__(self, settings: LinkSettings) -> None:
        self.skipped = 0  # datagrams that made no sense
        self.unsent = 0
        self._settings = settings
        self._states = udp.listen(settings, settings.state_port)
        self._commands = udp.listen(settings, udp.ANY_PORT)
        djitellopy.client_socket = self._commands
        djitellopy.threads_initialized = True
        self._tello = djitellopy.Tello(host=settings.address[0])
        self._tello.address = settings.address

    def send(self, command: str) -> None:
        """Exactly one datagram: the library's other calls repeat a `takeoff`, or drop an `rc`."""
        try:
            self._tello.send_command_without_return(command)
        except OSError:  # the Wi-Fi is down, which shows as a silent drone
            self.unsent += 1

    def states(self) -> Iterator[Telemetry]:
        return self._parsed(udp.waiting(self._states, self._settings), parse_state)

    def replies(self) -> Iterator[Reply]:
        return self._parsed(udp.waiting(self._commands, self._settings), parse_reply)

    def close(self) -> None:
        self._states.close()
        self._commands.close()

    def _parsed(self, datagrams: Iterator[bytes], parse: Callable[[bytes], T | None]) -> Iterator[T]:
        for datagram in datagrams:
            if (value := parse(datagram)) is None:
                self.skipped += 1
            else:
                yield value
