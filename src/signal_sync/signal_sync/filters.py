"""The aligner as a message filter.

ApproximateTimeSynchronizer will not do here: it uses each message once, so the slowest stream sets
the rate, and it falls silent when one input dies.
"""

import time
from collections import Counter
from collections.abc import Callable
from typing import Any

from heed_node.errors import HeedError
from signal_sync._live import LiveWindows
from signal_sync.aligner import Aligner
from signal_sync.streams import Stream

try:
    from message_filters import SimpleFilter, Subscriber
except ImportError:
    from signal_sync.plain_filters import SimpleFilter, Subscriber

__all__ = ["Subscriber", "WindowFilter"]


class WindowFilter(SimpleFilter):
    """Takes sensor messages from other filters, and signals each `Window` as it becomes ready."""

    def __init__(self, aligner: Aligner, on_waiting: Callable[[float | None], None]) -> None:
        """`on_waiting` is told in how many seconds to call `flush`, or None if there is no need."""
        super().__init__()
        self.malformed: Counter[str] = Counter()
        self._live = LiveWindows(aligner, time.monotonic, self.signalMessage, on_waiting)

    def connect(self, source: SimpleFilter, name: str, decode: Callable[[Any], Stream]) -> None:
        source.registerCallback(self._add, name, decode)

    def flush(self) -> None:
        self._live.flush()

    def _add(self, message: Any, name: str, decode: Callable[[Any], Stream]) -> None:
        try:
            chunk = decode(message)
        except HeedError:
            self.malformed[name] += 1
            return
        self._live.add(name, chunk)
