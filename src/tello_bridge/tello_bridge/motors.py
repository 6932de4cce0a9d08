"""Whether the motors run. The drone has no flag for it, but counts their seconds."""

import math

from tello_bridge.telemetry import Telemetry

STOPPED_AFTER_S = 2.5
LONGEST_GAP_S = 1.0


class MotorWatch:
    def __init__(self) -> None:
        self.last_count = -math.inf  # when the counter was last seen to go up
        self._seconds: int | None = None
        self._seen = self._still_since = -math.inf

    @property
    def stopped(self) -> bool:
        return self._seen - self._still_since >= STOPPED_AFTER_S

    def forget(self, now: float) -> None:
        """Count only what is seen from now on."""
        self._still_since = now
        self.last_count = -math.inf

    def update(self, now: float, state: Telemetry) -> None:
        if now - self._seen > LONGEST_GAP_S:
            self._still_since = now
        elif self._seconds is not None and state.motor_time > self._seconds:
            self._still_since = self.last_count = now
        self._seen, self._seconds = now, state.motor_time
