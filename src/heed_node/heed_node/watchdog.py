"""Notice that a node's input has fallen silent."""

from collections.abc import Callable

from heed_node._host import Timers

# rclpy runs a due timer before the messages that queued up while this process was held up. Counting
# ticks gives those messages their turn, so that a stall here is not blamed on the sensor.
TICKS = 3


class Watchdog:
    """Calls `on_silence` once nothing was fed for `timeout`, and then again until something is."""

    def __init__(self, node: Timers, timeout: float, on_silence: Callable[[], None]) -> None:
        self._on_silence = on_silence
        self._ticks = 0
        self._timer = node.create_timer(timeout / TICKS, self._tick)

    def feed(self) -> None:
        self._ticks = 0
        self._timer.reset()

    def sleep(self) -> None:
        """Expect nothing until the next `feed`."""
        self._timer.cancel()

    def _tick(self) -> None:
        self._ticks += 1
        if self._ticks >= TICKS:
            self._on_silence()
