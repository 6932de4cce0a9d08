"""The drone's height, also while its range finder is out of range, as it may be high up or on the ground."""

import math

from tello_bridge.motors import MotorWatch
from tello_bridge.telemetry import Telemetry

# The drone's own height is quick, but drifts by most of a metre in one flight. The barometer is steady, but
# noisy. So the one gives the changes, and the other is believed over this long.
BAROMETER_S = 2.0
NEAR_GROUND = 0.5  # m


class Altimeter:
    def __init__(self) -> None:
        self.height = 0.0  # m
        self._motors = MotorWatch()
        self._ground: float | None = None  # what the barometer reads there; None until a height is known
        self._readings = 0
        self._last: tuple[float, Telemetry] | None = None

    @property
    def near_ground(self) -> bool:
        """False where it cannot tell."""
        return self._ground is not None and self.height < NEAR_GROUND

    @property
    def at_rest(self) -> bool:
        return self._motors.stopped

    def update(self, now: float, state: Telemetry) -> None:
        self._motors.update(now, state)
        then, before = self._last or (now, state)
        self._last = now, state
        weight = min((now - then) / BAROMETER_S, 1.0)
        if state.height < math.inf or (self._motors.stopped and state.velocity[2] == 0):
            self.height = state.height if math.isfinite(state.height) else 0.0
            self._readings += 1
            ground, known = state.altitude - self.height, self._ground or 0.0
            self._ground = known + max(weight, 1 / self._readings) * (ground - known)
        elif self._ground is None:
            self.height = max(state.climbed, 0.0)
        else:
            height = self.height + state.climbed - before.climbed
            self.height = max(height + weight * (state.altitude - self._ground - height), 0.0)
