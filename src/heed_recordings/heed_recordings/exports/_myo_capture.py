"""Thalmic's Myo Data Capture: a file for each sensor, all named for the second in which they began."""

import logging
import re
from dataclasses import replace
from functools import reduce
from pathlib import Path

import numpy as np

from heed_node.errors import HeedError
from heed_recordings import _channels, _devices, _physics, timing
from heed_recordings.columns import read_streams
from heed_recordings.hints import Hints
from heed_recordings.tables import TIME_NAMES, Numbers, Table, open_table
from signal_sync.streams import EMG, IMU, IMU_CHANNELS, Recording, Stream

NAME = re.compile(
    r"(emg|orientation|gyro|accelerometer|orientationEuler)-(\d{9,})\.csv(\.gz)?", re.IGNORECASE
)
IMU_PARTS = {"orientation": "wxyz", "gyro": "xyz", "accelerometer": "xyz"}
IMU_UNITS = ("",) * 4 + ("deg/s",) * 3 + ("g",) * 3

logger = logging.getLogger(__name__)


def files_of(path: Path) -> dict[str, Path]:
    """Of a folder's one capture, or of the capture that a file is part of. Empty if it is none."""
    named = NAME.fullmatch(path.name) if path.is_file() else None
    if not (named or path.is_dir()):
        return {}
    found = {file: NAME.fullmatch(file.name) for file in sorted((path.parent if named else path).iterdir())}
    parts = {file: match for file, match in found.items() if match and (not named or match[2] == named[2])}
    if len(starts := {match[2] for match in parts.values()}) > 1:
        raise HeedError(
            f"{path}: holds {len(starts)} captures. Name a file of one, as in emg-{min(starts)}.csv."
        )
    return {match[1].lower(): file for file, match in parts.items()}


def read_myo_capture(path: Path, files: dict[str, Path], hints: Hints) -> Recording:
    streams: dict[str, Stream] = {}
    read = []
    if EMG in files:
        streams |= read_streams(open_table(files[EMG]), [EMG], hints)
        read.append(EMG)
    if IMU_PARTS.keys() <= files.keys():
        streams[IMU] = _imu(path, [open_table(files[part]) for part in IMU_PARTS], replace(hints, rate=None))
        read += IMU_PARTS
    reason = "The IMU is read from orientation, gyro and accelerometer together"
    _channels.tell_unread(path, (file.name for part, file in files.items() if part not in read), reason)
    return Recording(streams, source=str(path))


def _imu(where: Path, tables: list[Table], hints: Hints) -> Stream:
    parts = []
    for table, axes in zip(tables, IMU_PARTS.values(), strict=True):
        time, per_second = timing.time_column(table, TIME_NAMES)
        parts.append(table.numbers(time, [table.require(axis) for axis in axes]))
    count = min(len(part.times) for part in parts)
    rows: list[np.ndarray] = [np.arange(count)] * len(parts)
    if not all(np.array_equal(part.times[:count], parts[0].times[:count]) for part in parts):
        shared = reduce(np.intersect1d, (part.times for part in parts))
        rows = [np.intersect1d(part.times, shared, return_indices=True)[1] for part in parts]
    if len(rows[0]) < 2:
        raise HeedError(
            f"{where}: its orientation, gyro and accelerometer share no times. Use one capture's."
        )
    if alone := max(len(part.times) for part in parts) - len(rows[0]):
        logger.warning("%s: not read: IMU samples that one of the three files lacks: %d.", where, alone)
    values = np.hstack([part.values[own] for part, own in zip(parts, rows, strict=True)])
    data = Numbers(parts[-1].lines[rows[-1]], parts[-1].times[rows[-1]], values)
    times, rate = timing.sample_times(tables[-1], data, per_second, _devices.MYO_IMU, hints)
    logger.info("%s: its IMU is in g and deg/s; converted to SI units.", where)
    return _physics.checked(IMU, Stream(times, values, IMU_CHANNELS, rate), IMU_UNITS, where, hints)
