"""From the times in a file to the times of its samples, and their rate."""

import logging

import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from heed_recordings import _arrivals, cells, limits
from heed_recordings._devices import UNKNOWN, Device
from heed_recordings.hints import NO_HINTS, Hints
from heed_recordings.tables import UNIT_SUFFIXES, Numbers, Table
from signal_sync.clock import SILENCE_S

PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}
UNIT_NAMES = {"sec": "s", "secs": "s", "seconds": "s", "msec": "ms", "milliseconds": "ms"}
USUAL_RATES = np.array([25, 32, 50, 64, 100, 125, 128, 160, 200, 250, 256, 500, 512, 1000, 1024, 2000, 2048])
DRIFT = 0.02  # a device this close to a usual rate is meant to run at it
BURST_SAMPLES = 32  # more than a radio's burst holds
MOSTLY = 0.8
_MOST_LOST = 0.3  # of a device's samples; a rate lower still is more likely another device's
_JITTER_S = 0.05  # how far the first and last arrivals may be out

logger = logging.getLogger(__name__)


def time_column(table: Table, names: tuple[str, ...]) -> tuple[int, float | None]:
    """A column of times, and how many of its units make a second if the file says so."""
    column = table.require(*(name + suffix for name in names for suffix in UNIT_SUFFIXES))
    if table.holds_dates(column):
        return column, 1.0
    name = table.header[column]
    suffix = min((cells.key(name).removeprefix(stem) for stem in names), key=len)
    is_plural = cells.tidy(name).lower().strip("# ") in ("times", "timestamps")
    stated = cells.unit(name) or ("" if is_plural else suffix)
    if stated and UNIT_NAMES.get(stated, stated) not in PER_SECOND:
        raise table.header_error(f"'{name}' is in an unknown unit. Use s, ms, us, ns or ISO 8601.")
    return column, PER_SECOND.get(UNIT_NAMES.get(stated, stated))


def sample_times(
    table: Table,
    data: Numbers,
    per_second: float | None,
    device: Device = UNKNOWN,
    hints: Hints = NO_HINTS,
    counter: NDArray | None = None,
) -> tuple[NDArray[np.float64], float]:
    """Increasing seconds, and the nominal rate."""
    _refuse_first(table, data.lines, ~(np.abs(data.times) < 2**63), "the time is not a finite number")
    latest = np.maximum.accumulate(data.times)
    leeway = _JITTER_S * per_second if device.arrivals and per_second else 0
    _refuse_first(table, data.lines, latest - data.times > leeway, "time runs backwards")
    if hints.rate and not per_second and _typical_step(latest) == 1:
        per_second = hints.rate
    seconds = latest / (per_second or _unit_from_steps(table, latest))
    times, rate = clocked(seconds, table.path, device, hints, counter)
    _refuse_first(table, data.lines[1:], np.diff(times) <= 0, "the time is the same as on the line before")
    return times, rate


def clocked(
    seconds: NDArray[np.float64], where: object, device: Device, hints: Hints, counter: NDArray | None = None
) -> tuple[NDArray[np.float64], float]:
    """The same from any source's times, which never fall, with the rate set against the device's."""
    arrivals = device.arrivals or came_in_bursts(seconds)
    rate = _fitting(seconds, (hints.rate,) if hints.rate else device.rates, arrivals, bool(hints.rate))
    if hints.rate and not rate:
        logger.warning("%s: its times do not fit --rate, so its samples were counted instead.", where)
        return seconds[0] + np.arange(len(seconds)) / hints.rate, hints.rate
    if not rate:
        rate = nominal_rate(seconds, where)
        cause = f"its times give {rate:g} Hz, and {device.name} {' or '.join(f'{r:g}' for r in device.rates)}"
        if device.stated or (arrivals and rate < max(device.rates, default=0)):
            hints.doubt(where, cause, "--rate HZ")
        elif device.rates:
            logger.info("%s: %s.", where, cause)
    limits.check_duration(where, float(seconds[-1] - seconds[0]))
    if not arrivals:
        return seconds, rate
    logger.info("%s: has times of arrival; the samples were spaced evenly, with gaps for losses.", where)
    if counter is not None and (numbered := _arrivals.places_from_counter(counter, device.cycles)):
        return _arrivals.stamps(_arrivals.with_whole_cycles(*numbered, seconds, rate), seconds, rate), rate
    return spread(seconds, rate, dict(zip(device.rates, device.packets, strict=False)).get(rate, 1)), rate


def counted(count: int, rate: float, counter: NDArray | None, device: Device) -> NDArray[np.float64]:
    """Times from 0 for samples that have none, with gaps where the device's counter skips."""
    numbered = None if counter is None else _arrivals.places_from_counter(counter, device.cycles)
    return (numbered[0] if numbered else np.arange(count)) / rate


def came_in_bursts(times: NDArray[np.float64]) -> bool:
    """Whether these are the times at which samples arrived, not those at which they were taken."""
    return len(times) > 1 and bool(np.mean(np.diff(times) > _typical_step(times) / 2) < MOSTLY)


def nominal_rate(seconds: NDArray[np.float64], where: object) -> float:
    if not (measured := _measured_rate(seconds)):
        raise HeedError(
            f"{where}: has no rate, because its time hardly ever changes. If a spreadsheet has rounded the "
            "times, save them with all their digits, or use `heed convert --rate HZ`."
        )
    rate = _usual_near(measured) or measured
    limits.check_rate(where, float(np.rint(rate)) or rate)
    return float(round(rate))


def spread(arrivals: NDArray[np.float64], rate: float, packet: int = 1) -> NDArray[np.float64]:
    """When samples that arrived at these times were taken. Lost packets, of `packet` samples, leave gaps."""
    return _arrivals.stamps(_arrivals.places_from_arrivals(arrivals, rate, packet), arrivals, rate)


def _fitting(seconds: NDArray[np.float64], rates: tuple[float, ...], arrivals: bool, given: bool) -> float:
    """The one of these rates that the times allow, or 0."""
    if not (rates and (measured := _measured_rate(seconds))):
        return 0.0
    slack = DRIFT + (_JITTER_S / max(float(seconds[-1] - seconds[0]), _JITTER_S) if arrivals else 0)
    fewest = 1 - (MOSTLY if given else _MOST_LOST) if arrivals else 1
    return float(next((rate for rate in rates if fewest - slack <= measured / rate <= 1 + slack), 0))


def _measured_rate(seconds: NDArray[np.float64]) -> float:
    steps, typical = np.diff(seconds), _typical_step(seconds)
    if typical < 1e-12:
        return 0.0
    # An even clock with many samples lost still steps by whole periods.
    if (period := float(np.percentile(steps, 25))) > typical / 4:
        periods = np.maximum(np.rint(steps / period), 1)
        if np.mean(np.abs(steps / period - periods) < 0.1) > 0.98 and _usual_near(1 / period):
            return float(periods[periods < BURST_SAMPLES].sum() / steps[periods < BURST_SAMPLES].sum())
    even = np.abs(steps - typical) < typical / 2
    between_bursts = np.median(steps[steps > typical / 2])
    unbroken = steps[
        even if even.mean() >= MOSTLY else steps < max(SILENCE_S, 2 * typical, 2 * between_bursts)
    ]
    # The time of the first burst's samples has passed before the file begins.
    unbroken = unbroken[np.argmax(unbroken > typical / 2) :]
    return float(len(unbroken) / unbroken.sum()) if unbroken.any() else np.inf


def _usual_near(rate: float) -> float | None:
    nearest = float(USUAL_RATES[np.abs(USUAL_RATES - rate).argmin()])
    return nearest if abs(rate / nearest - 1) <= DRIFT else None


def _typical_step(times: NDArray[np.float64]) -> float:
    """Neither bursts nor gaps move this."""
    stride = min(BURST_SAMPLES, len(times) - 1)
    if not stride:
        return 0.0
    step = float(np.median(times[stride:] - times[:-stride])) / stride
    # A serial adapter may hold back hundreds of samples, and then most strides lie within one burst.
    stride = min(32 * BURST_SAMPLES, len(times) // 2)
    far = float(np.median(times[stride:] - times[:-stride])) / stride
    return far if step < far / 10 else step


def _unit_from_steps(table: Table, times: NDArray[np.float64]) -> float:
    step = _typical_step(times)
    if step == 1:
        raise table.header_error(
            "the time goes up by 1 a row, which could be milliseconds or a count of samples. "
            "Name the column time_ms, or use `heed convert --rate HZ`."
        )
    fitting = (unit for unit in PER_SECOND.values() if limits.MIN_RATE * step <= unit * (1 + DRIFT))
    unit = next(fitting, 1.0)
    return unit if unit <= limits.MAX_RATE * step * (1 + DRIFT) else 1.0


def _refuse_first(table: Table, lines: NDArray[np.int64], wrong: NDArray[np.bool_], cause: str) -> None:
    if wrong.any():
        raise table.error(int(lines[wrong.argmax()]), f"{cause}. Correct it, or remove the line.")
