"""The two classes of message_filters that the sync node needs, for a ROS that lacks the package."""

from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile


class SimpleFilter:
    def __init__(self) -> None:
        self._listeners: list[tuple[Callable[..., None], tuple[Any, ...]]] = []

    def registerCallback(self, callback: Callable[..., None], *extra: Any) -> None:  # noqa: N802
        self._listeners.append((callback, extra))

    def signalMessage(self, message: Any) -> None:  # noqa: N802
        for callback, extra in self._listeners:
            callback(message, *extra)


class Subscriber(SimpleFilter):
    def __init__(self, node: Node, kind: Any, topic: str, qos_profile: QoSProfile) -> None:
        super().__init__()
        node.create_subscription(kind, topic, self.signalMessage, qos_profile)
