"""A recording as EDF+, which has one even clock and 16 bits a value."""

import logging
import math
from datetime import datetime, timezone
from pathlib import Path

import edfio
import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from heed_node.files import staged
from heed_recordings import _devices, limits
from heed_recordings.exports._edf import GAP, OWN, PADDING, SIMULATED
from heed_recordings.private import owner_only
from signal_sync.streams import EEG, HEAD_GYRO_CHANNELS, IMU, Recording, Stream

DIGITAL_RANGE = (-32768, 32767)
LONGEST_NAME = 16
LARGEST = 9_999_999  # that a header's eight characters can hold with a sign
IMU_UNITS = {"q": "", "g": "rad/s", "a": "m/s2"}
DATES = (1e9, 3.6e9)  # a clock that reads 2001 to 2084 is taken for the calendar

logger = logging.getLogger(__name__)


def write_edf(recording: Recording, destination: Path | str, force: bool = False) -> None:
    """Labels become annotations, and so do the gaps, which are filled with the sample before."""
    start = recording.start
    slots = {name: _slots(stream, start) for name, stream in recording.streams.items()}
    rates = {name: round(stream.rate) for name, stream in recording.streams.items()}
    seconds = max(math.ceil((slots[name][-1] + 1) / rates[name]) for name in slots)
    signals = []
    annotations = [
        edfio.EdfAnnotation(round(label.start - start, 6), round(label.end - label.start, 6), label.name)
        for label in recording.labels
    ]
    if any(each.text.startswith((GAP, PADDING)) or min(each.text, default="") < " " for each in annotations):
        raise HeedError(
            f"{recording.source}: has a label that EDF cannot hold. Convert it to a folder instead."
        )
    for name, stream in recording.streams.items():
        limits.check_shape(destination, seconds * rates[name], len(stream.channels))
        sources, is_gap = _sources(stream, slots[name], seconds * rates[name], f"{destination}: its {name}")
        signals += _signals(name, stream, sources, recording.source, destination)
        edges = (np.flatnonzero(np.diff(is_gap, prepend=False, append=False)) / rates[name]).tolist()
        spans = zip(edges[::2], edges[1::2], strict=True)
        annotations += [edfio.EdfAnnotation(round(a, 6), round(b - a, 6), GAP + name) for a, b in spans]
    began = datetime.fromtimestamp(start, timezone.utc) if DATES[0] < start < DATES[1] else None
    edf = edfio.Edf(
        signals,
        recording=edfio.Recording(
            startdate=began.date() if began else None,
            equipment_code=OWN,
            additional=[SIMULATED] if recording.simulated else [],
        ),
        starttime=began.time().replace(microsecond=0) if began else None,
        data_record_duration=1,
        annotations=annotations,
    )
    if start:
        logger.info("%s: counts time from the first sample, at %.13g s.", destination, start)
    with staged(Path(destination), force=force) as path, owner_only():
        edf.write(path)


def _slots(stream: Stream, start: float) -> NDArray[np.int64]:
    """Each sample's place on the even clock. Jitter moves none; drift does, once it reaches a sample."""
    rate = round(stream.rate)
    exact = (stream.times - start) * rate
    steps = np.diff(exact)
    slots = round(exact[0]) + np.append(0, np.cumsum(np.where(steps > limits.GAP_PERIODS, np.rint(steps), 1)))
    shift = 0
    for first in range(0, len(slots), rate):
        second = slice(first, first + rate)
        shift += math.trunc(np.median(exact[second] - slots[second]) - shift)
        slots[second] += shift
    return np.maximum.accumulate(np.maximum(slots, 0)).astype(np.int64)


def _sources(
    stream: Stream, slots: NDArray[np.int64], count: int, what: str
) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """For each slot, the sample that it holds, and whether that only fills a gap."""
    sound = np.isfinite(stream.values.sum(axis=1, dtype=float))
    if not sound.any():
        raise HeedError(
            f"{what} has a channel with no numbers, which EDF cannot hold. Choose with --channels."
        )
    newest = np.searchsorted(slots, np.arange(count), side="right") - 1
    is_held = slots[newest] != np.arange(count)
    is_before_gap = np.append(np.diff(stream.times) * stream.rate > limits.GAP_PERIODS, True)
    is_gap = (newest < 0) | (is_held & is_before_gap[newest]) | ~sound[newest]
    repeated, dropped = np.count_nonzero(is_held & ~is_gap), np.count_nonzero(np.diff(slots) == 0)
    if repeated or dropped:
        logger.warning(
            "%s drifts from %d Hz. To keep time, samples were repeated: %d; left out: %d.",
            *(what, round(stream.rate), repeated, dropped),
        )
    if not sound.all():
        logger.warning("%s has samples that are not numbers, now gaps: %d.", what, np.count_nonzero(~sound))
    usable = np.flatnonzero(sound)
    return usable[np.maximum(np.searchsorted(usable, newest, side="right") - 1, 0)], is_gap


def _signals(
    name: str, stream: Stream, sources: NDArray[np.intp], source: str, destination: Path | str
) -> list[edfio.EdfSignal]:
    signals, worst = [], (0.0, "", "")
    for channel, column in zip(stream.channels, stream.values.T, strict=True):
        data = column[sources].astype(float)
        least, most = float(data.min()), float(data.max())
        if len(channel) > LONGEST_NAME or not (channel.isascii() and channel.isprintable()):
            raise HeedError(
                f"{source}: {channel!r:.40} is no name for EDF, which takes {LONGEST_NAME} ASCII characters. "
                "Rename it with --channels OLD=NEW."
            )
        if max(-least, most) >= LARGEST:
            raise HeedError(
                f"{source}: {channel} has values too large for EDF. Convert it to a folder instead."
            )
        is_whole = _devices.are_counts(data) and DIGITAL_RANGE[0] <= least <= most <= DIGITAL_RANGE[1]
        # A header's numbers have eight characters, and readers do not agree on exponents.
        outward = (math.floor(least * 1e4) / 1e4, (math.floor(most * 1e4) + 1) / 1e4)
        signal = edfio.EdfSignal(
            data,
            round(stream.rate),
            label=channel,
            transducer_type=name.upper(),
            physical_dimension=_unit(name, channel, is_whole),
            physical_range=DIGITAL_RANGE if is_whole else (min(outward[0], least), max(outward[1], most)),
        )
        worst = max(worst, (float(np.abs(signal.data - data).max()), signal.physical_dimension, channel))
        signals.append(signal)
    if worst[0]:
        logger.info("%s: 16 bits change its %s by up to %.2g %s, in %s.", destination, name, *worst)
    return signals


def _unit(name: str, channel: str, is_whole: bool) -> str:
    if name == IMU:
        return IMU_UNITS[channel[0]]
    if name == EEG and channel not in HEAD_GYRO_CHANNELS:
        return "uV"
    return "counts" if is_whole else ""
