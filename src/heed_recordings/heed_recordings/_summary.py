"""What was taken from a file, what is wrong with it, and what its readers had to say."""

import logging
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heed_recordings import _devices, _physics, limits
from heed_recordings.cells import printable
from signal_sync.streams import EEG, EMG, HEAD_GYRO_CHANNELS, IMU, Recording, Stream

SPEAKERS = ("heed_recordings", "emotiv_driver")
MOST_LABEL_NAMES = 20
MOST_CLIPPED = 0.01
# Of a channel's swing to the usual one of its stream. Muscles differ more than electrodes on a head.
NOISY_RATIO, FAINT_RATIO = {EEG: 5, EMG: 20}, 1 / 20


class Channel(NamedTuple):
    name: str
    swing: float
    fault: str  # empty if it looks sound


@contextmanager
def noted() -> Iterator[list[str]]:
    """Collects all that readers and writers log, which is more than other commands show."""
    notes: list[str] = []

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if (note := printable(record.getMessage())) not in notes:
                notes.append(note)

    collector = Collector()
    levels = {logger: logger.level for logger in map(logging.getLogger, SPEAKERS)}
    for logger in levels:
        logger.addHandler(collector)
        logger.setLevel(logging.INFO)
    try:
        yield notes
    finally:
        for logger, level in levels.items():
            logger.removeHandler(collector)
            logger.setLevel(level)


def lines(recording: Recording) -> Iterator[str]:
    for name, stream in recording.streams.items():
        seconds = stream.times[-1] - stream.times[0]
        size = f"{len(stream)} samples of {len(stream.channels)} channels"
        yield f"{name}: {size} at {stream.rate:g} Hz, {seconds:.1f} s"
        yield f"  channels: {printable(', '.join(stream.channels))}"
        yield f"  units: {units_of(name, stream)}"
        yield f"  gaps: {_gaps_in_words(stream)}"
        if bad := [f"{each.name} ({each.fault})" for each in channels_of(name, stream) if each.fault]:
            yield f"  bad channels: {printable(', '.join(bad))}"
    yield f"labels: {len(recording.labels)}"
    counts = Counter(label.name for label in recording.labels)
    if counts:
        listed = ", ".join(f"{name} ({count})" for name, count in counts.most_common(MOST_LABEL_NAMES))
        yield f"  {printable(listed)}{', and more' if len(counts) > MOST_LABEL_NAMES else ''}"
    if recording.simulated:
        yield "made by the simulated pilot"


def units_of(name: str, stream: Stream) -> str:
    if name == IMU:
        return "quaternion, rad/s, m/s2"
    if name == EEG:
        return "microvolts" + ("; gyro in counts" if HEAD_GYRO_CHANNELS[0] in stream.channels else "")
    return "counts" if _devices.are_counts(stream.values) else "the file's own, not whole counts"


def gaps(stream: Stream) -> NDArray[np.intp]:
    """The samples after which some are missing."""
    return np.flatnonzero(np.diff(stream.times) * stream.rate > limits.GAP_PERIODS)


def channels_of(name: str, stream: Stream) -> list[Channel]:
    swings = _physics.swings(stream)
    # A gyro may rest for as long as it likes.
    is_sensed = np.array([name != IMU and each not in HEAD_GYRO_CHANNELS for each in stream.channels])
    lively = swings[is_sensed & (swings > 0)]
    usual = float(np.median(lively)) if len(lively) > 2 else 0.0
    found = []
    for channel, column, swing, sensed in zip(
        stream.channels, stream.values.T, swings, is_sensed, strict=True
    ):
        if missing := np.mean(~np.isfinite(column)):
            fault = f"not a number in {max(missing, 0.001):.1%}"
        else:
            fault = _fault(name, column, swing, usual) if sensed else ""
        found.append(Channel(channel, float(swing), fault))
    return found


def _fault(name: str, column: NDArray[np.float32], swing: float, usual: float) -> str:
    if not swing:
        return "flat"
    rails = _devices.MYO_RANGE if name == EMG else (column.min(), column.max())
    at_rail = np.isin(column, rails)
    if name != EMG:  # any signal touches its own extremes, but does not stay there
        at_rail = at_rail[1:] & (column[1:] == column[:-1])
    if (clipped := at_rail.mean()) > MOST_CLIPPED:
        return f"clipped in {clipped:.0%}"
    if usual and swing > NOISY_RATIO.get(name, np.inf) * usual:
        return f"noisy, {swing / usual:.0f} times the others"
    return "faint" if swing < FAINT_RATIO * usual else ""


def _gaps_in_words(stream: Stream) -> str:
    lost = np.diff(stream.times)[gaps(stream)] - 1 / stream.rate
    if not len(lost):
        return "none"
    share = lost.sum() / (stream.times[-1] - stream.times[0])
    return f"{len(lost)}, of {lost.sum():.2f} s in all ({share:.1%}); the longest is {lost.max():.2f} s"
