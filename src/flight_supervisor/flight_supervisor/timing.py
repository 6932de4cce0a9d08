"""The two kinds of timer that the rules are made of."""

import math

REST_S = 0.4  # that gives control back
REFILL = 0.25  # of the draining speed
PROBATION_S = 30.0  # after a fault, the budget does not refill for this long
RELAPSE_S = 1.0  # what a fault costs, beyond its length, if it comes within that time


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
        self._doubted_at = self._failed_at = -math.inf

    def step(self, now: float, elapsed: float, *, doubt: bool, fault: bool) -> None:
        """The rest that must follow a doubt drains it too, or brief doubts could cost nothing."""
        if fault and REST_S <= now - self._failed_at < PROBATION_S:
            self.drain(RELAPSE_S)
        self._failed_at = now if fault else self._failed_at
        self._doubted_at = now if doubt else self._doubted_at
        if now - self._doubted_at < REST_S:
            self.drain(elapsed)
        elif now - self._failed_at >= PROBATION_S:
            self.refill(elapsed)

    def drain(self, seconds: float) -> None:
        self.left = max(self.left - seconds, 0.0)

    def refill(self, seconds: float) -> None:
        self.left = min(self.left + REFILL * seconds, self._full)
