"""The European Data Format, with or without annotations, and BioSemi's 24-bit form of it."""

import logging
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import edfio
import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from heed_recordings import _devices, _markers, _physics, cells, limits, timing, units
from heed_recordings.exports import _signals
from heed_recordings.exports._signals import Signal
from heed_recordings.hints import KINDS, Hints
from signal_sync.streams import EEG, EMG, HEAD_GYRO_CHANNELS, IMU, MMG, Label, Recording, Stream

# How Heed marks its own files, and the samples in them that only fill a gap. MNE passes over what is BAD.
OWN, SIMULATED, GAP = "Heed", "simulated", "BAD_gap_"
PADDING = "BAD_ACQ_SKIP"  # MNE's, for all signals
TRIGGER = re.compile(r"status|trigger|marker|sti0?14")
TRIGGER_BITS = 0xFFFF  # above them, BioSemi keeps the amplifier's state

logger = logging.getLogger(__name__)


def read_edf(where: Path, file: Path, hints: Hints) -> Recording:
    """`file` is `where` itself, or an unpacked copy."""
    limits.check_bytes(where, size := file.stat().st_size)
    with file.open("rb") as opened:
        is_bdf = opened.read(1) == b"\xff"
    if is_bdf:  # edfio cannot leave these on the disk
        limits.check_shape(where, size // 3, 1)
    with _signals.reading(where, "BDF" if is_bdf else "EDF"):
        edf = (edfio.read_bdf if is_bdf else edfio.read_edf)(file, header_encoding="latin-1")
        if not edf.num_data_records:
            raise HeedError(f"{where}: has no samples. Export it again.")
        return _recording(where, edf, hints)


def _recording(where: Path, edf: Any, hints: Hints) -> Recording:
    made_by = edf.local_recording_identification.split()[4:]
    signals = [Signal(each.label.strip(), each.physical_dimension) for each in edf.signals]
    keys = [cells.key(signal.name) for signal in signals]
    own: dict[str, dict[str, int]] | None = None
    if made_by[:1] == [OWN] and all(each.transducer_type.lower() in KINDS for each in edf.signals):
        own, hints = {}, replace(hints, trusting=True)
        for place, each in enumerate(edf.signals):
            own.setdefault(each.transducer_type.lower(), {})[each.label] = place
    triggers = [place for place, key in enumerate(keys) if TRIGGER.fullmatch(key)]
    counters = [place for place, key in enumerate(keys) if key == "counter"]
    layout = _signals.layout_of(where, signals, hints, [*triggers, *counters], own)
    counter = edf.signals[counters[0]] if counters else None
    annotations = [
        Label(each.onset, each.onset + (each.duration or 0), each.text) for each in edf.annotations
    ]
    streams: dict[str, Stream] = {}
    markers: list[Label] = []
    for name, places in layout.items():
        taken = {channel: edf.signals[place] for channel, place in places.items()}
        stream = _stream(where, edf, taken, counter, hints)
        noted = _on_clock(
            annotations, stream, next(iter(taken.values())).sampling_frequency, _has_pauses(edf)
        )
        if not streams:
            markers = [each for each in noted if not each.name.startswith((GAP, PADDING))]
            markers += [pulse for place in triggers for pulse in _pulses(where, edf.signals[place], stream)]
        if stream := _without(stream, [each for each in noted if each.name in (GAP + name, PADDING)]):
            streams[name] = _in_units(where, name, stream, list(taken.values()), hints)
    recording = Recording(streams, source=str(where), simulated=bool(own) and SIMULATED in made_by)
    return _markers.labelled(recording, markers, hints)


def _has_pauses(edf: Any) -> bool:
    return edf.reserved.startswith(("EDF+D", "BDF+D"))


def _on_clock(annotations: list[Label], stream: Stream, stated_rate: float, has_pauses: bool) -> list[Label]:
    """They stay with their samples, where --rate or a counter's gaps have moved those."""
    spans = np.array([(each.start, each.end) for each in annotations]) * (stated_rate / stream.rate)
    if annotations and not has_pauses:
        samples = np.clip(np.nan_to_num(spans) * stream.rate, 0, len(stream) - 1).astype(int)
        spans += stream.times[samples] - samples / stream.rate
    return [
        Label(start, end, each.name) for (start, end), each in zip(spans.tolist(), annotations, strict=True)
    ]


def _stream(where: Path, edf: Any, signals: dict[str, Any], counter: Any, hints: Hints) -> Stream:
    leader, first = next(iter(signals.items()))
    rate = hints.rate or first.sampling_frequency
    limits.check_rate(where, rate)
    count = edf.num_data_records * first.samples_per_data_record
    limits.check_shape(where, count, len(signals))
    values = np.empty((count, len(signals)), np.float32)
    for column, (name, signal) in enumerate(signals.items()):
        if not (signal.physical_max - signal.physical_min) * (signal.digital_max - signal.digital_min):
            hints.doubt(where, f"{signal.label!r} has no range, so no scale", "--channels NAMES")
        if name in HEAD_GYRO_CHANNELS:
            # Motion may be slower than the EEG: each value is held.
            values[:, column] = signal.data[np.arange(count) * len(signal.data) // count]
        elif signal.sampling_frequency == first.sampling_frequency:
            values[:, column] = signal.data
        else:
            raise HeedError(
                f"{where}: {name!r} and {leader!r} differ in rate. Pick with `heed convert --channels`."
            )
    if not _has_pauses(edf):
        counts = counter.data.round() if counter and len(counter.digital) == count else None
        times = timing.counted(count, rate, counts, _devices.EPOC)
    else:
        within = np.arange(first.samples_per_data_record) / first.sampling_frequency
        times = (_onsets(edf)[:, None] + within).ravel() * (first.sampling_frequency / rate)
        if not (np.diff(times) > 0).all():
            raise HeedError(f"{where}: has records that overlap or run backwards. Export it again.")
    return Stream(times, values, tuple(signals), float(rate))


def _onsets(edf: Any) -> NDArray[np.float64]:
    """Of each record of a file with pauses. edfio offers no public way to them."""
    records = edf._timekeeping_signal.digital.reshape(edf.num_data_records, -1)
    onsets = np.array([float(record.tobytes().partition(b"\x14")[0]) for record in records])
    return onsets - onsets[0]


def _pulses(where: Path, trigger: Any, stream: Stream) -> list[Label]:
    is_status = cells.key(trigger.label) == "status"
    codes = trigger.digital.astype(np.int64) & TRIGGER_BITS if is_status else trigger.data.round()
    if is_status:  # the upper eight inputs stay high when nothing is plugged into them
        codes &= ~(np.bitwise_and.reduce(codes) & 0xFF00)
    return _markers.pulses(where, stream.times[np.arange(len(codes)) * len(stream) // len(codes)], codes)


def _without(stream: Stream, gaps: list[Label]) -> Stream:
    kept = np.ones(len(stream), bool)
    for gap in gaps:
        kept[slice(*np.searchsorted(stream.times, np.array([gap.start, gap.end]) - 0.5 / stream.rate))] = (
            False
        )
    return stream[kept] if gaps else stream


def _in_units(where: Path, name: str, stream: Stream, signals: list[Any], hints: Hints) -> Stream:
    # Some programs write the micro sign in UTF-8 or in a DOS code page.
    stated = [_physics.unit_key(re.sub("Âµ|Î¼|æ|\x83Ê", "u", each.physical_dimension)) for each in signals]
    if name == EEG and not any(stated) and not hints.units:
        full_scale = max(max(abs(each.physical_min), abs(each.physical_max)) for each in signals)
        if _physics.in_volts(stream, full_scale):
            logger.warning("%s: names no unit; its range of ±%g and its size show volts.", where, full_scale)
            stated = ["volts"] * len(stated)
    if name in (EMG, MMG) and all(unit in units.MICROVOLTS for unit in stated):
        logger.warning(
            "%s: its %s is a voltage, kept in microvolts, not a Myo's counts.", where, name.upper()
        )
        scales = np.array([units.MICROVOLTS[unit] for unit in stated], np.float32)
        stream = replace(stream, values=stream.values * scales)
    return _physics.checked(name, stream, stated if name in (EEG, IMU) else (), where, hints)
