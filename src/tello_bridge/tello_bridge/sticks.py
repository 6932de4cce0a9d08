"""From a wanted velocity to the drone's `rc` command, for as long as the wish is fresh."""

import math

# Forward, left, up (m/s) and anticlockwise (rad/s). 1.0 is full stick.
Velocity = tuple[float, float, float, float]

CENTRED = "rc 0 0 0 0"
_STILL: Velocity = (0.0, 0.0, 0.0, 0.0)
TIMEOUT_S = 0.3
FULL_STICK = 1.0 + 1e-6  # allows for a sender that works in float32


class Sticks:
    def __init__(self, max_speed: float = math.inf) -> None:
        self.last_accepted = -math.inf
        self.refused = 0
        self.refusal = ""  # of the newest velocity
        self._max_speed = max_speed
        self._velocity = _STILL
        self._expiry = -math.inf

    def set(self, now: float, velocity: Velocity, age: float, objection: str = "") -> str:
        """Returns why the velocity was refused, if it was. A refusal centres the sticks."""
        self.refusal = objection or _fault(velocity, age)
        if self.refusal:
            self.refused += 1
            self._velocity = _STILL
            return self.refusal
        forward, left, up, turn = velocity
        speed = math.hypot(forward, left, up)
        share = self._max_speed / speed if speed > self._max_speed else 1.0
        self._velocity = (share * forward, share * left, share * up, turn)
        self.last_accepted = now
        self._expiry = now + TIMEOUT_S - max(age, 0.0)
        return ""

    def velocity(self, now: float) -> Velocity:
        return self._velocity if now < self._expiry else _STILL

    def command(self, now: float) -> str:
        forward, left, up, anticlockwise = (round(100 * part) for part in self.velocity(now))
        return f"rc {-left} {forward} {up} {-anticlockwise}"


def _fault(velocity: Velocity, age: float) -> str:
    if not all(map(math.isfinite, velocity)):
        return "it is not finite"
    if max(map(abs, velocity)) > FULL_STICK:
        return "it is beyond 1 m/s or 1 rad/s"
    if abs(age) > TIMEOUT_S:
        return f"its stamp is {abs(age):.2f} s {'old' if age > 0 else 'ahead'}; stamp it with the time now"
    return ""
