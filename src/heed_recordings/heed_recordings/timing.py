"""From the times in a file to the times of its samples, and their rate."""

import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from heed_recordings import cells, limits
from heed_recordings.tables import UNIT_SUFFIXES, Numbers, Table
from signal_sync.clock import SILENCE_S, SampleClock

PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}
UNIT_NAMES = {"sec": "s", "secs": "s", "seconds": "s", "msec": "ms", "milliseconds": "ms"}
USUAL_RATES = np.array([25, 32, 50, 64, 100, 125, 128, 160, 200, 250, 256, 500, 512, 1000, 1024, 2000, 2048])
DRIFT = 0.02  # a device this close to a usual rate is meant to run at it
BURST_SAMPLES = 32  # more than any burst holds
MOSTLY = 0.8


def time_column(table: Table, names: tuple[str, ...]) -> tuple[int, float | None]:
    """A column of times, and how many of its units make a second if the file says so."""
    column = table.require(*(name + suffix for name in names for suffix in UNIT_SUFFIXES))
    if table.holds_dates(column):
        return column, 1.0
    name = table.header[column]
    suffix = min((cells.key(name).removeprefix(stem) for stem in names), key=len)
    stated = cells.unit(name) or suffix
    if stated and UNIT_NAMES.get(stated, stated) not in PER_SECOND:
        raise table.header_error(f"'{name}' is in an unknown unit. Use s, ms, us, ns or ISO 8601.")
    return column, PER_SECOND.get(UNIT_NAMES.get(stated, stated))


def sample_times(table: Table, data: Numbers, per_second: float | None) -> tuple[NDArray[np.float64], float]:
    """Increasing seconds, and the nominal rate."""
    _refuse_first(table, data.lines, ~np.isfinite(data.times), "the time is not a finite number")
    steps = np.diff(data.times)
    _refuse_first(table, data.lines[1:], steps < 0, "time runs backwards")
    seconds = data.times / (per_second or _unit_from_steps(table, data.times))
    rate = nominal_rate(seconds, table.path)
    if came_in_bursts(seconds):
        return spread(seconds, rate), rate
    _refuse_first(table, data.lines[1:], steps == 0, "the time is the same as on the line before")
    return seconds, rate


def came_in_bursts(times: NDArray[np.float64]) -> bool:
    """Whether these are the times at which samples arrived, not those at which they were taken."""
    return bool(np.mean(np.diff(times) > _typical_step(times) / 2) < MOSTLY)


def nominal_rate(seconds: NDArray[np.float64], where: object) -> float:
    steps, typical = np.diff(seconds), _typical_step(seconds)
    if not typical:
        raise HeedError(
            f"{where}: has no rate, because its time hardly ever changes. "
            "If a spreadsheet has rounded the times, save them with all their digits."
        )
    even = np.abs(steps - typical) < typical / 2
    counted = steps[even if even.mean() >= MOSTLY else steps < max(SILENCE_S, 2 * typical)]
    measured = len(counted) / counted.sum() if counted.any() else np.inf
    nearest = float(USUAL_RATES[np.abs(USUAL_RATES - measured).argmin()])
    rate = nearest if abs(measured / nearest - 1) <= DRIFT else measured
    limits.check_rate(where, float(np.rint(rate)) or rate)
    return float(round(rate))


def spread(arrivals: NDArray[np.float64], rate: float) -> NDArray[np.float64]:
    """The stamps that Heed's own driver would have given samples that arrived at these times."""
    clock = SampleClock(rate)
    moments, counts = np.unique(arrivals, return_counts=True)
    return np.concatenate(
        [clock.stamp(*burst) for burst in zip(moments.tolist(), counts.tolist(), strict=True)]
    )


def _typical_step(times: NDArray[np.float64]) -> float:
    """Neither bursts nor gaps move this."""
    stride = min(BURST_SAMPLES, len(times) - 1)
    return float(np.median(times[stride:] - times[:-stride])) / stride if stride else 0.0


def _unit_from_steps(table: Table, times: NDArray[np.float64]) -> float:
    step = _typical_step(times)
    if step == 1:
        raise table.header_error(
            "the time goes up by 1 a row, which could be milliseconds or a count of samples. "
            "Name the column time_ms, or give it in seconds."
        )
    fitting = (unit for unit in PER_SECOND.values() if limits.MIN_RATE * step <= unit * (1 + DRIFT))
    unit = next(fitting, 1.0)
    return unit if unit <= limits.MAX_RATE * step * (1 + DRIFT) else 1.0


def _refuse_first(table: Table, lines: NDArray[np.int64], wrong: NDArray[np.bool_], cause: str) -> None:
    if wrong.any():
        raise table.error(int(lines[wrong.argmax()]), f"{cause}. Correct it, or remove the line.")
