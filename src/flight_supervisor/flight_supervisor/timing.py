"""The two kinds of timer that the rules are made of."""

import math

REFILL = 0.25  # of the draining speed, so that a flapping fault still ends in a landing


class Streak:
    """How long something has been true without a break."""

    def __init__(self) -> None:
        self._since: float | None = None

    def update(self, now: float, true: bool) -> float:
        """Negative while it is false."""
        if not true:
            self._since = None
            return -math.inf
        if self._since is None:
            self._since = now
        return now - self._since


class Budget:
    """Seconds of doubt that are left before the drone lands."""

    def __init__(self, full: float) -> None:
        self._full = self.left = full

    def drain(self, seconds: float) -> None:
        self.left = max(self.left - seconds, 0.0)

    def refill(self, seconds: float) -> None:
        self.left = min(self.left + REFILL * seconds, self._full)
