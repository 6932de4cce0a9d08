"""The drone's socket, with djitellopy kept to the parts that are safe in flight.

Its receiver threads cannot be guarded from outside: they bind every interface, hide a taken port, end
for good at one bad datagram and keep no times. Its waiting calls cannot be interrupted by a landing. So
it is given our socket to send on, which keeps those threads from starting, and we do the receiving.
"""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from typing import TypeVar

from tello_bridge import udp
from tello_bridge.replies import Reply, parse_reply
from tello_bridge.settings import LinkSettings
from tello_bridge.telemetry import Telemetry, parse_state

T = TypeVar("T")


class _Wire(ABC):
    """Sorts what the drone sends into states and replies, which arrive at one port."""

    def __init__(self) -> None:
        self.skipped = 0  # datagrams that made no sense
        self.unsent = 0
        self._states: deque[Telemetry] = deque(maxlen=udp.MOST_AT_ONCE)
        self._replies: deque[Reply] = deque(maxlen=udp.MOST_AT_ONCE)

    @abstractmethod
    def send(self, command: str) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _arrived(self) -> Iterator[bytes]: ...

    def states(self) -> Iterator[Telemetry]:
        return self._take(self._states)

    def replies(self) -> Iterator[Reply]:
        return self._take(self._replies)

    def _take(self, kind: deque[T]) -> Iterator[T]:
        for datagram in self._arrived():
            if state := parse_state(datagram):
                self._states.append(state)
            elif reply := parse_reply(datagram):
                self._replies.append(reply)
            else:
                self.skipped += 1
        while kind:
            yield kind.popleft()


class Link(_Wire):
    """One to a process, because the library's socket is a global."""

    def __init__(self, settings: LinkSettings) -> None:
        from djitellopy import tello as djitellopy  # it loads PyAV, of which the virtual rig has no need

        super().__init__()
        djitellopy.Tello.LOGGER.disabled = True  # or it would log every `rc`
        self._settings = settings
        self._socket = djitellopy.client_socket = udp.claim(settings)
        djitellopy.threads_initialized = True
        self._tello = djitellopy.Tello(host=settings.address[0])
        self._tello.address = settings.address

    def send(self, command: str) -> None:
        """Exactly one datagram: the library's other calls repeat a `takeoff`, or drop an `rc`."""
        try:
            self._tello.send_command_without_return(command)
        except OSError:  # the Wi-Fi is down, which shows as a silent drone
            self.unsent += 1

    def close(self) -> None:
        self._socket.close()

    def _arrived(self) -> Iterator[bytes]:
        return udp.waiting(self._socket, self._settings)
