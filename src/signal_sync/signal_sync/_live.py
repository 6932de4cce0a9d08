"""The aligner on live streams: windows as samples come, and an alarm for one that waits."""

from collections.abc import Callable
from dataclasses import dataclass

from signal_sync.aligner import Aligner
from signal_sync.streams import Stream
from signal_sync.window import Window


@dataclass(frozen=True)
class LiveWindows:
    aligner: Aligner
    clock: Callable[[], float]  # a steady one
    publish: Callable[[Window], None]
    on_waiting: Callable[[float | None], None]  # told in how many seconds to `flush`, or None for no need

    def add(self, name: str, chunk: Stream) -> None:
        self.aligner.add(name, chunk, self.clock())
        self.flush()

    def flush(self) -> None:
        now = self.clock()
        for window in self.aligner.windows(now):
            self.publish(window)
        deadline = self.aligner.deadline()
        self.on_waiting(None if deadline is None else deadline - now)
