"""Work out when samples were taken from when they arrived."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

MARGIN_S = 0.015  # stamps trail the promptest arrivals by this, so that a burst rarely squeezes them
MEMORY_S = 0.5  # the promptest arrival of this span shows the device's true pace
SETTLING_S = 0.5  # an offset from that pace is worked off over about this long
MOST_STRETCH = 0.1  # of a period
GAP_S = 0.15  # real bursts hold a sample back for 0.1 s at most
CATCH_UP_S = 0.1  # samples that were merely held back all arrive within this
SILENCE_S = 0.5  # after this, nothing is held back any more: the stream starts afresh
SQUEEZED_S = 1e-5  # the step between samples that arrive faster than they can have been taken
RESERVE_S = 100 * SQUEEZED_S


class SampleClock:
    """Counts samples at the device's own pace. No stamp is later than its sample's arrival."""

    def __init__(self, rate: float) -> None:
        self.gaps = 0  # how often the stamps have skipped over missing samples
        self._period = 1 / rate
        self._stamp = self._arrival = -np.inf
        self._late_since: float | None = None
        self._delays: deque[tuple[float, float]] = deque()  # (arrival, delay), promptest first

    def stamp(self, arrival: float, count: int = 1, lost: int = 0) -> NDArray[np.float64]:
        """Times for `count` samples that arrived together, after `lost` that never will."""
        if self._has_lost_track(arrival):
            self._start_over(arrival, count)
            lost = 0
        elif lost:
            self.gaps += 1
        steps = lost + count
        if not steps:
            return np.empty(0)
        room = arrival - self._stamp
        step = min(self._paced_step(), max((room - RESERVE_S) / steps, SQUEEZED_S), room / steps)
        stamps = np.minimum(self._stamp + step * np.arange(1, steps + 1), arrival)
        self._stamp, self._arrival = float(stamps[-1]), arrival
        self._note_delay(arrival, arrival - self._stamp)
        return stamps[lost:]

    def _has_lost_track(self, arrival: float) -> bool:
        stayed_late = self._late_since is not None and arrival - self._late_since > CATCH_UP_S
        return stayed_late or arrival < self._stamp or arrival - self._arrival > SILENCE_S

    def _start_over(self, arrival: float, count: int) -> None:
        self.gaps += bool(self._delays)
        start = arrival - MARGIN_S - count * self._period
        # Stamps go back only when the host's clock did.
        self._stamp = start if arrival < self._stamp else max(start, self._stamp)
        self._late_since = None
        self._delays.clear()

    def _paced_step(self) -> float:
        offset = self._delays[0][1] - MARGIN_S if self._delays else 0.0
        return self._period * (1 + min(max(offset / SETTLING_S, -MOST_STRETCH), MOST_STRETCH))

    def _note_delay(self, arrival: float, delay: float) -> None:
        while self._delays and self._delays[-1][1] >= delay:
            self._delays.pop()
        self._delays.append((arrival, delay))
        while self._delays[0][0] < arrival - MEMORY_S:
            self._delays.popleft()
        if delay < GAP_S:
            self._late_since = None
        elif self._late_since is None:
            self._late_since = arrival
