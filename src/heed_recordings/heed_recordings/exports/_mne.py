"""The formats that MNE reads for Heed: BrainVision's and EEGLAB's."""

import logging
from pathlib import Path
from typing import Any

import numpy as np

from heed_recordings import _markers, _physics, limits, units
from heed_recordings.exports import _signals
from heed_recordings.exports._signals import Signal
from heed_recordings.hints import Hints
from signal_sync.streams import EEG, Label, Recording, Stream

JOINS = ("boundary", "New Segment/")  # where a recording was paused, or had a part cut out
BLOCK_VALUES = 2**23

logger = logging.getLogger(__name__)


def read_brainvision(path: Path, hints: Hints) -> Recording:
    io = _signals.library("mne", path, "a BrainVision header").io
    with _signals.reading(path, "BrainVision", "mne"):
        raw = io.read_raw_brainvision(path, eog=(), verbose="warning")
        # The kind of a marker, as in Comment/left, is no part of its name.
        return _recording(path, raw, hints, lambda text: text.partition("/")[2] or text.rstrip("/"))


def read_eeglab(path: Path, hints: Hints) -> Recording:
    io = _signals.library("mne", path, "an EEGLAB set").io
    with _signals.reading(path, "EEGLAB", "mne"):
        return _recording(path, io.read_raw_eeglab(path, verbose="error"), hints, str)


def _recording(path: Path, raw: Any, hints: Hints, name_of: Any) -> Recording:
    stated_rate = float(raw.info["sfreq"])
    limits.check_rate(path, rate := hints.rate or stated_rate)
    signals = [
        Signal(name, raw._orig_units.get(name, "uV"), kind)
        for name, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True)
    ]
    streams = {}
    for name, channels in _signals.layout_of(path, signals, hints).items():
        places = list(channels.values())
        limits.check_shape(path, raw.n_times, len(places))
        stated = [signals[place].unit for place in places]
        # MNE gives volts. EEG goes back to the file's own numbers, which is what --units speaks of.
        microvolts = [units.MICROVOLTS.get(_physics.unit_key(unit)) for unit in stated]
        scales = np.array([1e6 / (each if name == EEG else 1) if each else 1 for each in microvolts])
        values = np.empty((raw.n_times, len(places)), np.float32)
        step = BLOCK_VALUES // len(signals) + 1
        for row in range(0, raw.n_times, step):
            values[row : row + step] = raw.get_data(places, row, row + step, verbose="error").T * scales
        stream = Stream(np.arange(raw.n_times) / rate, values, tuple(channels), rate)
        streams[name] = _physics.checked(name, stream, stated, path, hints)
    markers = []
    for each in raw.annotations:
        first, length = (round(float(each[part]) * stated_rate, 3) for part in ("onset", "duration"))
        is_join = each["description"] in JOINS
        if is_join and first > 0:
            logger.warning(
                "%s: is joined at %.2f s, where time was cut out; labelled so.", path, first / rate
            )
        if not is_join or first > 0:
            last = first if is_join or not length > 1 else first + length
            markers.append(Label(first / rate, last / rate, name_of(each["description"])))
    return _markers.labelled(Recording(streams, source=str(path)), markers, hints)
