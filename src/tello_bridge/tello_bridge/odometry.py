"""Dead reckoning from the drone's own speeds, which come in steps of 0.1 m/s."""

import math

from tello_bridge.telemetry import Telemetry, Vector

LONGEST_STEP_S = 0.5  # nothing is known of what happened in a longer gap


class DeadReckoning:
    def __init__(self) -> None:
        self.position: Vector = (0.0, 0.0, 0.0)
        self._time = math.inf

    def update(self, now: float, state: Telemetry) -> None:
        x, y, z = self.position
        step = min(max(now - self._time, 0.0), LONGEST_STEP_S)
        self._time = now
        if state.lifted:  # on the ground the speeds are noise
            x, y = x + state.velocity[0] * step, y + state.velocity[1] * step
        # The range finder, because the drone's own height drifts by most of a metre in one flight.
        self.position = (x, y, z if state.height == math.inf else max(state.height, 0.0))


def quaternion(attitude: Vector) -> tuple[float, float, float, float]:
    """x, y, z, w from roll, pitch and yaw."""
    cr, cp, cy = (math.cos(angle / 2) for angle in attitude)
    sr, sp, sy = (math.sin(angle / 2) for angle in attitude)
    return (
        sr * cp * cy - cr * sp * sy,
        cr * sp * cy + sr * cp * sy,
        cr * cp * sy - sr * sp * cy,
        cr * cp * cy + sr * sp * sy,
    )


def body_velocity(state: Telemetry) -> Vector:
    roll, pitch, yaw = state.attitude
    x, y, z = state.velocity
    x, y = _turn_axes(x, y, yaw)
    z, x = _turn_axes(z, x, pitch)
    y, z = _turn_axes(y, z, roll)
    return x, y, z


def _turn_axes(first: float, second: float, angle: float) -> tuple[float, float]:
    cos, sin = math.cos(angle), math.sin(angle)
    return first * cos + second * sin, second * cos - first * sin
