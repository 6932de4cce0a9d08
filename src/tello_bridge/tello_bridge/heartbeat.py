"""The bridge's pulse, on a local socket: it costs far less than a topic, and does not depend on DDS."""

import socket
from collections.abc import Iterator, Sequence
from contextlib import suppress

from heed_node.errors import HeedError
from tello_bridge.phase import Phase
from tello_bridge.settings import LinkSettings

BEATS = {phase.name.encode(): phase for phase in Phase}
GUARDIAN, BACKSTOP = "guardian", "backstop"
MOST_UNECHOED = 10  # beats, which is half a second


def _name(settings: LinkSettings, role: str) -> str:
    # Linux's abstract names leave no file behind. There is one guardian to a drone.
    return "\0heed-{}-{}:{}".format(role, *settings.address)


def _socket() -> socket.socket:
    return socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)


class _Echoes:
    """A guardian echoes each beat, which a frozen one cannot."""

    def __init__(self) -> None:
        self._owed = 0

    def expect(self) -> None:
        self._owed += 1

    def hear(self) -> None:
        self._owed = 0

    @property
    def keep_coming(self) -> bool:
        return self._owed <= MOST_UNECHOED


class Heart:
    def __init__(self, settings: LinkSettings, listeners: Sequence[str] = (GUARDIAN, BACKSTOP)) -> None:
        self._echoes = _Echoes()
        self._guardian = _name(settings, GUARDIAN)
        # A socket each: the beats that a frozen listener leaves unread fill their sender's buffer.
        self._sockets = {_name(settings, role): _socket() for role in listeners}
        if self._guardian in self._sockets:
            self._sockets[self._guardian].bind("")  # any name, for the echoes

    def beat(self, phase: Phase) -> None:
        self._echoes.expect()
        for name, sender in self._sockets.items():
            with suppress(OSError):
                sender.sendto(phase.name.encode(), name)
            with suppress(OSError):
                while sender.recv(16):
                    self._echoes.hear()

    def heard(self) -> bool:
        """Whether a guardian listens. Beats alone cannot tell: there are none until the drone answers."""
        with _socket() as caller:
            return caller.connect_ex(self._guardian) == 0 and self._echoes.keep_coming

    def close(self) -> None:
        for sender in self._sockets.values():
            sender.close()


class Stethoscope:
    def __init__(self, settings: LinkSettings, role: str = GUARDIAN) -> None:
        self._socket = _socket()
        try:
            self._socket.bind(_name(settings, role))
        except OSError as error:
            self._socket.close()
            host, port = settings.address
            raise HeedError(f"{host}:{port}: this drone has a guardian already. Stop that one.") from error

    def beats(self) -> Iterator[Phase]:
        with suppress(BlockingIOError):
            while True:
                beat, heart = self._socket.recvfrom(16)
                if heart:
                    with suppress(OSError):
                        self._socket.sendto(beat, heart)
                if beat in BEATS:
                    yield BEATS[beat]

    def close(self) -> None:
        self._socket.close()
