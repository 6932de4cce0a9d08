"""Dead reckoning from the drone's own speeds, which come in steps of 0.1 m/s and read short."""

import math

from tello_bridge._altimeter import Altimeter
from tello_bridge.sticks import Velocity
from tello_bridge.telemetry import Telemetry, Vector

LONGEST_STEP_S = 0.5  # nothing is known of what happened in a longer gap
_READS_AT_MOST = 0.82  # of the true distance: a real drone's moves read 66 to 82%
_SPEED_STEP = 0.1  # m/s


class DeadReckoning:
    def __init__(self) -> None:
        self.position: Vector = (0.0, 0.0, 0.0)
        self._time = math.inf
        self._altimeter = Altimeter()

    def update(self, now: float, state: Telemetry, asked: Velocity = (0.0, 0.0, 0.0, 0.0)) -> None:
        """`asked` is what the sticks ask for. It fills in what the drone's coarse speeds leave open."""
        x, y, _ = self.position
        step = min(max(now - self._time, 0.0), LONGEST_STEP_S)
        self._time = now
        self._altimeter.update(now, state)
        in_air = self._altimeter.height > 0 if state.height == math.inf else state.lifted
        if in_air:  # on the ground the speeds are noise
            asked_x, asked_y = _turn_axes(asked[0], asked[1], -state.attitude[2])
            x += _likely_speed(state.velocity[0], asked_x) * step
            y += _likely_speed(state.velocity[1], asked_y) * step
        self.position = (x, y, self._altimeter.height)


def _likely_speed(reading: float, asked: float) -> float:
    """A reading may have been cut down to a whole step, so that a slow drone would seem to stand still."""
    lowest = reading if reading > 0 else reading - _SPEED_STEP
    highest = reading if reading < 0 else reading + _SPEED_STEP
    return min(max(asked, lowest / _READS_AT_MOST), highest / _READS_AT_MOST)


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
