"""The base of every Heed node, and the main function that spins one."""

import os
import signal
import sys
from collections.abc import Callable
from typing import Any, TypeVar

import rclpy
from rclpy.clock import Clock, ClockType, JumpThreshold
from rclpy.duration import Duration
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.timer import Timer
from threadpoolctl import threadpool_limits

from heed_node import parameters
from heed_node._launcher import Launcher
from heed_node.errors import BAD_INPUT_STATUS, HeedError
from heed_node.network import keep_discovery_local
from heed_node.spinning import spin
from heed_node.stamps import NANOSECONDS

T = TypeVar("T")

# Ctrl-Z ends a flight too: a suspended program cannot answer for a drone.
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT, signal.SIGTSTP)
STOP_POLL_S = 0.1
PARENT_VARIABLE = (
    "HEED_PARENT_PID"  # a node started with this set stops when that parent ends or is suspended
)
LOADED_VARIABLE = "HEED_LOADED_FD"  # and with this, it closes that descriptor once it is ready to spin


class HeedNode(Node):
    finished = False  # set this to end the process normally

    def now(self) -> float:
        """Seconds on the ROS clock, which honours use_sim_time."""
        return self.get_clock().now().nanoseconds / NANOSECONDS

    def create_timer(self, timer_period_sec: float, callback: Callable[[], object], **options: Any) -> Timer:
        """Steady unless time is simulated: setting the computer's clock back would hold a timer up."""
        if not self.get_parameter("use_sim_time").value:
            options.setdefault("clock", Clock(clock_type=ClockType.STEADY_TIME))
        return super().create_timer(timer_period_sec, callback, **options)

    def read_settings(self, kind: type[T]) -> T:
        """Declare the fields of a dataclass, made with `schema.setting`, as parameters."""
        return parameters.declare(self, kind)

    def on_backward_jump(self, reset: Callable[[], None]) -> None:
        """Call `reset` when simulated time goes back, as it does in a looping bag."""
        threshold = JumpThreshold(min_forward=None, min_backward=Duration(nanoseconds=-1))
        self._jump_handle = self.get_clock().create_jump_callback(threshold, post_callback=lambda _: reset())

    def stop(self) -> None:
        """Called once as the process ends, however it ends, while ROS still works."""


def catch_stop_signals() -> list[int]:
    """A list to which Ctrl-C, a closed terminal and the like add their numbers, and do nothing else."""
    signals: list[int] = []
    for number in STOP_SIGNALS:
        signal.signal(number, lambda received, _frame: signals.append(received))
    return signals


def run(make_node: Callable[[], HeedNode]) -> int:
    """Spin a node until it finishes or is told to stop, and return the exit status."""
    signals = catch_stop_signals()
    parent = int(os.environ.pop(PARENT_VARIABLE, 0))
    launcher = Launcher(parent) if parent else None
    loaded = os.environ.pop(LOADED_VARIABLE, "")
    keep_discovery_local()
    threadpool_limits(1)
    # rclpy's own handlers would shut ROS down before `stop` could use it.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = make_node()
        if loaded:
            os.close(int(loaded))
        _spin(node, stopping=lambda: bool(signals or (launcher and launcher.is_gone())))
    except HeedError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT_STATUS
    finally:
        rclpy.try_shutdown()
        # Python drops its handlers as it exits, and `ros2 launch` may send a second signal just then.
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
    return 0


def _spin(node: HeedNode, stopping: Callable[[], bool]) -> None:
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    try:
        parameters.refuse_unknown(node)
        spin(node, executor, until=lambda: node.finished or stopping())
    finally:
        node.stop()
        executor.shutdown()
        node.destroy_node()
