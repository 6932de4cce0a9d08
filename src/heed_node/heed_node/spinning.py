"""The loop that runs a node's callbacks."""

import gc
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.exceptions import InvalidHandle
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

PULSE_S = 0.1
EVENT_PERIOD_S = 1.0


class _Events(ReentrantCallbackGroup):
    """rclpy watches every topic for mismatched QoS, and waiting on all that costs more than a message."""

    due = False

    def can_execute(self, _entity: object) -> bool:
        return self.due

    def serve(self, node: Node, executor: SingleThreadedExecutor) -> None:
        for endpoint in (*node.publishers, *node.subscriptions):
            for handler in endpoint.event_handlers:
                handler.callback_group = self
        self.due = True
        executor.spin_once(timeout_sec=0)
        self.due = False


def spin(node: Node, executor: SingleThreadedExecutor, until: Callable[[], bool]) -> None:
    """`until` is asked after each callback, and at least every PULSE_S."""
    # Fast DDS times its waits by the wall clock. If that is set back, even a steady timer sleeps for as
    # long, unless something that does not depend on it wakes the executor.
    pulse, done = node.create_guard_condition(lambda: None), threading.Event()

    def beat() -> None:
        with suppress(InvalidHandle):  # the node was destroyed just now
            while not done.is_set():
                pulse.trigger()
                time.sleep(PULSE_S)

    threading.Thread(target=beat, name="pulse", daemon=True).start()
    gc.freeze()  # a full collection would walk every imported module, for tens of milliseconds
    events, events_due = _Events(), 0.0
    try:
        while not until():
            if (now := time.monotonic()) >= events_due:
                events_due = now + EVENT_PERIOD_S
                events.serve(node, executor)
            else:
                executor.spin_once()
    finally:
        done.set()
