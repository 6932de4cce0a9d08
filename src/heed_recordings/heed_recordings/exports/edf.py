"""EEG in the European Data Format, as Emotiv's programs and many others write it."""

import logging
import re
import warnings
from pathlib import Path

import edfio
import numpy as np

from heed_node.errors import HeedError
from heed_recordings import cells, limits, units
from heed_recordings.columns import headset_channels, is_headset_channel, warn_of_missing_electrodes
from signal_sync.streams import HEAD_GYRO_CHANNELS, Stream

DECORATION = re.compile(r"^(EEG|MOT)[. ]|-REF$|\.+$", re.IGNORECASE)

logger = logging.getLogger(__name__)


def read_edf(path: Path) -> Stream:
    limits.check_bytes(path, path.stat().st_size)
    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        try:
            stream = _stream(path, edfio.read_edf(path, header_encoding="latin-1"))
        except (ValueError, ArithmeticError, LookupError, UnboundLocalError) as error:
            raise HeedError(f"{path}: is not a sound EDF file ({error!s:.100}). Export it again.") from error
    for complaint in complaints:
        logger.warning("%s: %s", path, complaint.message)
    return stream


def _stream(path: Path, edf: edfio.Edf) -> Stream:
    if edf.reserved.startswith("EDF+D") and not edf.is_continuous:
        raise HeedError(f"{path}: has pauses (EDF+D). Export each part on its own.")
    named = [(DECORATION.sub("", signal.label.strip()), signal) for signal in edf.signals]
    named = [(name, signal) for name, signal in named if is_headset_channel(name)]
    channels = headset_channels([name for name, _ in named])
    by_key = {cells.key(name): signal for name, signal in named}
    if not channels or not edf.num_data_records:
        raise HeedError(f"{path}: has no samples of electrodes named like AF3 or Cz. Export the raw EEG.")
    if not len(named) == len(by_key) == len(channels):
        raise HeedError(f"{path}: has a channel twice, or half of the gyro. Export it again.")
    warn_of_missing_electrodes(path, channels)
    signals = {name: by_key[cells.key(name)] for name in channels}
    rate = signals[channels[0]].sampling_frequency
    limits.check_rate(path, rate)
    count = round(edf.duration * rate)
    limits.check_shape(path, count, len(channels))
    values = np.empty((count, len(channels)), np.float32)
    for column, (name, signal) in enumerate(signals.items()):
        if name in HEAD_GYRO_CHANNELS:
            # Motion may be slower than the EEG: each value is held.
            values[:, column] = signal.data[np.arange(count) * len(signal.data) // count]
        elif signal.sampling_frequency == rate:
            values[:, column] = signal.data * units.MICROVOLTS.get(signal.physical_dimension.lower(), 1.0)
        else:
            raise HeedError(f"{path}: {name} and {channels[0]} differ in rate. Export them at one rate.")
    return Stream(np.arange(count) / rate, values, tuple(channels), float(rate))
