"""The bridge's pulse, on a local socket: it costs far less than a topic, and does not depend on DDS."""

import socket
from collections.abc import Iterator
from contextlib import suppress

from heed_node.errors import HeedError
from tello_bridge.phase import Phase
from tello_bridge.settings import LinkSettings

BEATS = {phase.name.encode(): phase for phase in Phase}


def _name(settings: LinkSettings) -> str:
    # Linux's abstract names leave no file behind. There is one guardian to a drone.
    return "\0heed-guardian-{}:{}".format(*settings.address)


def _socket() -> socket.socket:
    return socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)


class Heart:
    def __init__(self, settings: LinkSettings) -> None:
        self._unread = False  # so many beats wait that the last did not fit
        self._name = _name(settings)
        self._socket = _socket()

    def beat(self, phase: Phase) -> None:
        try:
            self._socket.sendto(phase.name.encode(), self._name)
        except OSError as error:
            self._unread = isinstance(error, BlockingIOError)
        else:
            self._unread = False

    def heard(self) -> bool:
        """Whether a guardian listens. Beats alone cannot tell: there are none until the drone answers."""
        with _socket() as caller:
            return caller.connect_ex(self._name) == 0 and not self._unread

    def close(self) -> None:
        self._socket.close()


class Stethoscope:
    def __init__(self, settings: LinkSettings) -> None:
        self._socket = _socket()
        try:
            self._socket.bind(_name(settings))
        except OSError as error:
            self._socket.close()
            host, port = settings.address
            raise HeedError(f"{host}:{port}: this drone has a guardian already. Stop that one.") from error

    def beats(self) -> Iterator[Phase]:
        with suppress(BlockingIOError):
            while True:
                if (beat := self._socket.recv(16)) in BEATS:
                    yield BEATS[beat]

    def close(self) -> None:
        self._socket.close()
