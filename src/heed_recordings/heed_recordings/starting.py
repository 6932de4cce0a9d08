"""When a replay may start, so that no node misses its first samples."""

import math

SETTLING_S = 3.0  # a subscriber may learn of a publisher later than the publisher of it
PATIENCE_S = 30.0  # an optional node may have died, and the flight goes on without it


class StartGate:
    def __init__(self) -> None:
        self._needed_since = self._all_since = math.inf

    def is_open(self, now: float, *, needed: bool, optional: bool) -> bool:
        """Ask often, saying whether the nodes of each kind are all there."""
        self._needed_since = min(self._needed_since, now) if needed else math.inf
        self._all_since = min(self._all_since, now) if needed and optional else math.inf
        return now >= min(self._all_since + SETTLING_S, self._needed_since + PATIENCE_S)
