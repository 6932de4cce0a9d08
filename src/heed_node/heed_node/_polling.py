"""Subscriptions that are read when it suits, since waking for each message costs ten times as much."""

from collections.abc import Iterator
from typing import Any

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.subscription import Subscription


class Polled(MutuallyExclusiveCallbackGroup):
    """Keeps its subscriptions from the executor."""

    def can_execute(self, _entity: object) -> bool:
        return False


def waiting(subscription: Subscription) -> Iterator[tuple[Any, int]]:
    """Each message that has come, and when: in nanoseconds on the wall clock, or 0 if that is not known."""
    for _ in range(subscription.qos_profile.depth):
        with subscription.handle:
            taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
        if taken is None:
            return
        yield taken[0], taken[1]["received_timestamp"]
