"""Defaults that keep Heed's traffic on this machine."""

import os
import socket

LOOPBACK = "127.0.0.1"


def keep_discovery_local() -> None:
    """ROS's own default lets anyone on the network publish cmd_vel. Call this before rclpy.init."""
    os.environ.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    if (
        os.environ.get("ROS_DISTRO") == "humble"
        and os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
    ):
        os.environ["ROS_LOCALHOST_ONLY"] = "1"


def free_port(kind: socket.SocketKind = socket.SOCK_DGRAM) -> int:
    with socket.socket(socket.AF_INET, kind) as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]
