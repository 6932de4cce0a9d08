"""Subscriptions that are read only when a page is about to be shown something.

Woken by each message, the cockpit would take a core just as that message is on its way to the drone.
"""

import threading
import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from rclpy.qos import QoSProfile

from heed_node._polling import Polled, waiting
from heed_node.node import HeedNode
from heed_node.stamps import NANOSECONDS


class Tap(NamedTuple):
    kind: Any
    profile: QoSProfile
    take: Callable[[float, Any], None]  # when it came, on the steady clock, and the message


class Taps:
    def __init__(self, node: HeedNode) -> None:
        self.lock = threading.RLock()  # held while messages are taken, from whichever thread
        self._node = node
        self._group = Polled()
        self._open: dict[str, tuple[Any, Tap]] = {}

    def keep_open(self, wanted: Mapping[str, Tap]) -> None:
        """These topics, and no others. Only the executor's thread may call this, once it spins."""
        with self.lock:
            for topic in self._open.keys() - wanted.keys():
                self._node.destroy_subscription(self._open.pop(topic)[0])
            for topic, tap in wanted.items():
                if topic not in self._open:
                    subscription = self._node.create_subscription(
                        tap.kind, topic, lambda _: None, tap.profile, callback_group=self._group
                    )
                    self._open[topic] = subscription, tap

    def read(self) -> None:
        with self.lock:
            steady, wall = time.monotonic(), time.time()
            for subscription, tap in self._open.values():
                for message, received in waiting(subscription):
                    age = max(wall - received / NANOSECONDS, 0.0) if received else 0.0
                    tap.take(steady - age, message)
