"""From a wanted velocity to the drone's `rc` command, for as long as the wish is fresh."""

import math

# Forward, left, up (m/s) and anticlockwise (rad/s). 1.0 is full stick.
Velocity = tuple[float, float, float, float]

CENTRED = "rc 0 0 0 0"
TIMEOUT_S = 0.3
FULL_STICK = 1.0 + 1e-6  # allows for a sender that works in float32


class Sticks:
    def __init__(self) -> None:
        self.last_accepted = -math.inf
        self.refused = 0
        self._command = CENTRED
        self._expiry = -math.inf

    def set(self, now: float, velocity: Velocity, age: float) -> str:
        """Returns why the velocity was refused, if it was. A refusal centres the sticks."""
        if fault := _fault(velocity, age):
            self.refused += 1
            self._command = CENTRED
            return fault
        forward, left, up, anticlockwise = (round(100 * part) for part in velocity)
        self._command = f"rc {-left} {forward} {up} {-anticlockwise}"
        self.last_accepted = now
        self._expiry = now + TIMEOUT_S - max(age, 0.0)
        return ""

    def command(self, now: float) -> str:
        return self._command if now < self._expiry else CENTRED


def _fault(velocity: Velocity, age: float) -> str:
    if not all(map(math.isfinite, velocity)):
        return "it is not finite"
    if max(map(abs, velocity)) > FULL_STICK:
        return "it is beyond 1 m/s or 1 rad/s"
    if abs(age) > TIMEOUT_S:
        return f"its stamp is {abs(age):.2f} s {'old' if age > 0 else 'ahead'}; stamp it with the time now"
    return ""
