"""Tilt mode: the forearm is a joystick for as long as the clutch gesture is held."""

import math
from dataclasses import replace

from flight_supervisor.decision import STILL, Velocity
from flight_supervisor.inputs import Attitude, Inputs, Phase
from flight_supervisor.intent import GestureMode, Intent
from flight_supervisor.settings import Settings
from flight_supervisor.timing import Streak
from heed_node.vocabulary import HOVER, MOVEMENTS, TAKEOFF_LAND

DEAD_ZONE = math.radians(8)
FULL_TILT = math.radians(30)
REACH = math.radians(60)  # further than this, the arm is doing something else
STEEPEST_NEUTRAL = math.radians(45)  # a hanging arm has no roll or yaw to speak of
STEADY = math.radians(3)
STEADY_S = 0.3
ONSET_S = 0.3  # a gesture tilts the arm too, and takes about this long to be recognised
NEW_HEADING_S = 1.0  # with the clutch open for longer, the pilot may have turned round
BY_GESTURE = (TAKEOFF_LAND, "up", "down")  # three angles leave one axis over
HINT = "Hold the arm out, level and still, to steer."


class TiltMode(GestureMode):
    """Neutral roll and pitch are taken once a flight, at the top of the take-off.

    Taking them whenever the clutch closes would, after a break in mid-tilt, turn the arm's way back into a
    command to fly the other way.
    """

    def __init__(self, settings: Settings) -> None:
        self._clutch = settings.clutch
        self._sign = -1 if settings.band_reversed else 1
        self._neutral: Attitude | None = None
        self._anchor: Attitude | None = None
        self._engaged = self._heading_lost = False
        self._steady, self._open = Streak(), Streak()
        self._tilted = [(Streak(), Streak()) for _ in STILL]  # each way of each axis

    def read(self, now: float, inputs: Inputs) -> Intent:
        gesture, attitude = super().read(now, inputs), inputs.attitude.value
        closed = gesture.gesture == self._clutch
        self._heading_lost |= self._open.update(now, not closed) > NEW_HEADING_S
        flying = inputs.drone.last is not None and inputs.drone.last.phase is Phase.FLYING
        stick = self._stick(now, attitude if closed and flying else None)
        lasting = self._lasting(now, stick)
        if not closed:
            if gesture.command in MOVEMENTS and gesture.command not in BY_GESTURE:
                return replace(gesture, command=HOVER, stick=STILL)
            return gesture
        if lasting == STILL:
            return Intent(HOVER, at_rest=stick == STILL, hint="" if self._engaged else HINT)
        return Intent(_strongest(lasting), lasting)

    def _lasting(self, now: float, stick: Velocity) -> Velocity:
        """Each direction waits its own time, or a gesture begun in mid-tilt would steer at once."""
        waits = [
            max(one_way.update(now, value > 0), other_way.update(now, value < 0))
            for value, (one_way, other_way) in zip(stick, self._tilted, strict=True)
        ]
        return Velocity(
            *(value if wait >= ONSET_S else 0.0 for value, wait in zip(stick, waits, strict=True))
        )

    def _stick(self, now: float, attitude: Attitude | None) -> Velocity:
        if attitude is None:
            self._engaged, self._anchor = False, None
            return STILL
        if not self._engaged and self._is_steady(now, attitude):
            self._engage(attitude)
        if not self._engaged or self._neutral is None:
            return STILL
        roll, pitch, yaw = angles = _difference(attitude, self._neutral)
        if _largest(angles) > REACH:
            self._engaged, self._anchor = False, None
            return STILL
        return Velocity(_shape(self._sign * pitch), _shape(-self._sign * roll), 0.0, _shape(yaw))

    def _is_steady(self, now: float, attitude: Attitude) -> bool:
        steady = self._anchor is not None and _largest(_difference(attitude, self._anchor)) < STEADY
        if not steady:
            self._anchor = attitude
        return self._steady.update(now, steady) >= STEADY_S

    def _engage(self, attitude: Attitude) -> None:
        neutral = self._neutral or attitude
        if self._heading_lost:
            neutral = neutral._replace(yaw=attitude.yaw)
        if abs(neutral.pitch) < STEEPEST_NEUTRAL and _largest(_difference(attitude, neutral)) < DEAD_ZONE:
            self._neutral, self._engaged, self._heading_lost = neutral, True, False


def attitude_of(w: float, x: float, y: float, z: float) -> Attitude:
    """Roll, pitch and yaw of a unit quaternion."""
    return Attitude(
        math.atan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y)),
        math.asin(max(-1.0, min(2 * (w * y - z * x), 1.0))),
        math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z)),
    )


def _difference(attitude: Attitude, origin: Attitude) -> Attitude:
    return Attitude(*(math.remainder(a - b, math.tau) for a, b in zip(attitude, origin, strict=True)))


def _largest(angles: Attitude) -> float:
    return max(map(abs, angles))


def _shape(angle: float) -> float:
    """In steps of 5%, so that a tremor does not send a new command with every sample."""
    share = min(max(abs(angle) - DEAD_ZONE, 0.0) / (FULL_TILT - DEAD_ZONE), 1.0)
    return round(math.copysign(share, angle) * 20) / 20


def _strongest(stick: Velocity) -> str:
    return max(MOVEMENTS, key=lambda name: sum(a * b for a, b in zip(MOVEMENTS[name], stick, strict=True)))
