"""Sockets that never block, and that hear only the drone.

Until it is switched off, a Tello replies only to the first port that greeted it. So every part of Heed, in
every run, speaks from one port: `state_port`, at which it has to listen anyway.
"""

import socket
from collections.abc import Iterator
from contextlib import suppress

from heed_node.errors import HeedError
from tello_bridge.settings import LinkSettings

ANY_PORT = 0
LONGEST_DATAGRAM = 2048
MOST_AT_ONCE = 500  # so that a flood cannot keep the caller from its other work


def listen(settings: LinkSettings, port: int) -> socket.socket:
    return _bound(settings, port, shared=False)


def claim(settings: LinkSettings) -> socket.socket:
    """The bridge's socket. Only a guardian can share its port, and a bridge takes it back from one."""
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as caller:
        on_loan = caller.connect_ex(_receipt(settings)) == 0
    claimed = _bound(settings, settings.state_port, shared=on_loan)
    claimed.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    return claimed


class Loan:
    """The port of a bridge that is dead or frozen. Linux delivers to the socket that was bound last."""

    def __init__(self, settings: LinkSettings) -> None:
        try:
            self.socket = _bound(settings, settings.state_port, shared=True)
        except HeedError:  # the drone obeys any port, though it will not answer
            self.socket = _bound(settings, ANY_PORT, shared=False)
        self._receipt = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        with suppress(OSError):  # another guardian has one already
            self._receipt.bind(_receipt(settings))

    def close(self) -> None:
        self.socket.close()
        self._receipt.close()


def _receipt(settings: LinkSettings) -> str:
    return f"\0heed-loan-{settings.state_port}"


def _bound(settings: LinkSettings, port: int, *, shared: bool) -> socket.socket:
    listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    listener.setblocking(False)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, shared)
    try:
        listener.bind((settings.local_host, port))
    except OSError as error:
        listener.close()
        raise HeedError(
            f"UDP port {port}: {error.strerror}. Close the other Tello program; "
            f"`ss -ulpn sport = :{port}` names it."
        ) from error
    return listener


def waiting(listener: socket.socket, settings: LinkSettings) -> Iterator[bytes]:
    """The datagrams from the drone that have arrived."""
    for _ in range(MOST_AT_ONCE):
        try:
            data, (host, _port) = listener.recvfrom(LONGEST_DATAGRAM)
        except OSError:
            return
        if host == settings.address[0]:
            yield data
