"""Empty relay nodes: plain rclpy, a process each, with the message types and QoS of the real path."""

import array
import os
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import rclpy
from geometry_msgs.msg import TwistStamped
from gesture_msgs.msg import Emg, Gesture, Window
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from sensor_msgs.msg import Imu

from heed_node import qos
from heed_node.network import LOOPBACK
from heed_node.vocabulary import VOCABULARY

# What each relay hears.
HOPS = (
    (Imu, "floor/sample", qos.STREAM),
    (Window, "floor/window", qos.STREAM),
    (Gesture, "floor/gesture", qos.STREAM),
    (TwistStamped, "floor/cmd_vel", qos.COMMAND),
)
WORD = "floor"  # the last relay sends this and the message's number, which travels as the stamp's seconds
ORPHAN_CHECK_S = 2.0


def command(hop: int, drone_port: int) -> list[str]:
    return [sys.executable, "-m", __name__, str(hop), str(drone_port)]


def _ready_made(kind: Any) -> Any:
    """As large as the real ones."""
    if kind is Window:
        muscle = Emg(offsets_ns=array.array("I", [0] * 78), data=array.array("f", [0] * 78 * 8))
        return Window(rows=array.array("f", [0] * 50 * Window.COLUMNS), emg=muscle)
    return Gesture(labels=VOCABULARY, probabilities=[0.0] * len(VOCABULARY)) if kind is Gesture else kind()


def _to_topic(node: Node, hop: int) -> Callable[[Any], None]:
    publisher, outgoing = node.create_publisher(*HOPS[hop]), _ready_made(HOPS[hop][0])

    def relay(message: Any) -> None:
        outgoing.header = message.header
        publisher.publish(outgoing)

    return relay


def _to_drone(port: int) -> Callable[[Any], object]:
    sender = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    return lambda message: sender.sendto(f"{WORD} {message.header.stamp.sec}".encode(), (LOOPBACK, port))


def _main(hop: int, drone_port: int) -> None:
    rclpy.init(args=[])
    node, parent = Node(f"floor_{hop}"), os.getppid()
    kind, topic, profile = HOPS[hop]
    relay = _to_topic(node, hop + 1) if hop + 1 < len(HOPS) else _to_drone(drone_port)
    node.create_subscription(kind, topic, relay, profile)
    node.create_timer(ORPHAN_CHECK_S, lambda: os.getppid() == parent or sys.exit())
    with suppress(ExternalShutdownException):
        rclpy.spin(node)


if __name__ == "__main__":
    _main(*map(int, sys.argv[1:]))
