"""Turn the wall time of a replay into time in the recording."""

from bisect import bisect_right
from dataclasses import dataclass, field


@dataclass
class RecordingClock:
    origins: list[float] = field(default_factory=list)  # ROS time minus recording time, for each pass
    ticks: list[tuple[float, float]] = field(default_factory=list)  # (wall time, /clock), unless in real time

    def at(self, wall_time: float) -> float:
        """Through a loop, the time goes on rising from the first pass."""
        if not self.ticks:
            return wall_time - self.origins[0]
        latest = max(bisect_right(self.ticks, wall_time, key=lambda tick: tick[0]) - 1, 0)
        return self.ticks[latest][1] - self.origins[0]
