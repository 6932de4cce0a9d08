"""Defaults that keep Heed's traffic on this machine."""

import os
import random
import socket
from contextlib import ExitStack, suppress
from itertools import chain

from heed_node.errors import HeedError

LOOPBACK = "127.0.0.1"
DISCOVERY_RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
# Above Linux's ephemeral ports: one of those could go to a DDS socket before the node that needs it starts.
SPARE_PORTS = range(61000, 65536)

_claims = ExitStack()  # abstract sockets, which tell other rigs that a port is spoken for


def keep_discovery_local() -> None:
    """ROS's own default lets anyone on the network publish cmd_vel. Call this before rclpy.init.

    Sourcing ROS exports that default, so only a variable of our own can show that the user chose it.
    """
    if chosen := os.environ.get("HEED_DISCOVERY_RANGE"):
        os.environ[DISCOVERY_RANGE] = chosen
    elif os.environ.get(DISCOVERY_RANGE) != "OFF":
        os.environ[DISCOVERY_RANGE] = "LOCALHOST"
    if os.environ.get("ROS_DISTRO") == "humble" and os.environ[DISCOVERY_RANGE] == "LOCALHOST":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"


def free_port(kind: socket.SocketKind = socket.SOCK_DGRAM) -> int:
    """A port on loopback that nobody is given by chance, for as long as this process lives."""
    first = random.SystemRandom().randrange(len(SPARE_PORTS))
    for port in chain(SPARE_PORTS[first:], SPARE_PORTS[:first]):
        with suppress(OSError), ExitStack() as unless_free:
            claim = unless_free.enter_context(socket.socket(socket.AF_UNIX))
            claim.bind(f"\0heed-port-{port}")
            with socket.socket(socket.AF_INET, kind) as trial:
                trial.bind((LOOPBACK, port))
            _claims.enter_context(unless_free.pop_all())
            return port
    raise HeedError(f"no port from {SPARE_PORTS[0]} up can be opened on {LOOPBACK}. Is loopback up?")
