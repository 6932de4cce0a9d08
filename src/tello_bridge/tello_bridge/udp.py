"""Sockets that never block, and that hear only the drone."""

import socket
from collections.abc import Iterator

from heed_node.errors import HeedError
from tello_bridge.settings import LinkSettings

ANY_PORT = 0
LONGEST_DATAGRAM = 2048
MOST_AT_ONCE = 500  # so that a flood cannot keep the caller from its other work


def listen(settings: LinkSettings, port: int) -> socket.socket:
    listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    listener.setblocking(False)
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
