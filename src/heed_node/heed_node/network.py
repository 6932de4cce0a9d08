"""Defaults that keep Heed's traffic on this machine."""

import os
import socket

LOOPBACK = "127.0.0.1"
DISCOVERY_RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"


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
    with socket.socket(socket.AF_INET, kind) as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]
