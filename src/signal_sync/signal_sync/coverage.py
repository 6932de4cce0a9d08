"""How many of the recent windows each stream was present in."""

from collections import Counter
from collections.abc import Iterable

from heed_node.health import Health, Level, RateMeter


class Coverage:
    def __init__(self, names: Iterable[str]) -> None:
        self._windows = RateMeter()
        self._streams = {name: RateMeter() for name in names}
        self._ever_seen: set[str] = set()

    def note(self, now: float, present: frozenset[str]) -> None:
        self._windows.add(now)
        self._ever_seen |= present
        for name in present:
            self._streams[name].add(now)

    def health(self, now: float, malformed: Counter[str]) -> dict[str, Health]:
        windows = self._windows.rate(now)
        report = {}
        for name, meter in self._streams.items():
            share = meter.rate(now) / windows if windows else 0.0
            if name not in self._ever_seen:
                level, message = Level.WARN, "missing: nothing has arrived"
            elif share == 0:
                level, message = Level.ERROR, "dead: it has stopped arriving"
            elif share < 1:
                level, message = Level.WARN, "has gaps"
            else:
                level, message = Level.OK, "in every window"
            values = {"windows_hz": windows, "present": round(share, 2), "malformed": malformed[name]}
            report[name] = Health(level, message, values)
        return report
