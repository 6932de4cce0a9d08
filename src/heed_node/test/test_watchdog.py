import time

import pytest

pytest.importorskip("rclpy", reason="GRAPH TESTS NOT RUN: rclpy is not installed")
import rclpy
from rclpy.executors import SingleThreadedExecutor
from std_msgs.msg import Empty

from heed_node import qos
from heed_node.node import HeedNode
from heed_node.watchdog import Watchdog

pytestmark = pytest.mark.graph
TIMEOUT_S = 0.1


@pytest.fixture
def node():
    context = rclpy.Context()
    rclpy.init(context=context)
    watched = HeedNode("watched", context=context)
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(watched)
    yield watched
    context.shutdown()


def spin_until(node, condition):
    while not condition():
        node.executor.spin_once()


def test_a_silence_is_reported_after_the_timeout_and_again_while_it_lasts(node):
    started, reports = time.monotonic(), []
    Watchdog(node, TIMEOUT_S, lambda: reports.append(time.monotonic()))
    spin_until(node, lambda: len(reports) == 2)
    assert reports[0] - started >= TIMEOUT_S


def test_a_node_that_was_held_up_reads_its_messages_before_it_blames_the_sender(node):
    events = []
    watchdog = Watchdog(node, TIMEOUT_S, lambda: events.append("silence"))

    def on_message(_):
        events.append("message")
        watchdog.feed()

    node.create_subscription(Empty, "input", on_message, qos.STREAM)
    node.create_publisher(Empty, "input", qos.STREAM).publish(Empty())
    time.sleep(3 * TIMEOUT_S)
    spin_until(node, lambda: len(events) == 2)
    assert events == ["message", "silence"]
