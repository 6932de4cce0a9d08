"""Tables whose header names the channels: a folder's files, and the flat table of every stream."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace

from heed_node.errors import HeedError
from heed_recordings import _channels, _plans, cells, limits
from heed_recordings.hints import NO_HINTS, Hints
from heed_recordings.tables import ANCHORS, Table
from signal_sync.streams import (
    EEG,
    EMG,
    EMG_CHANNELS,
    EPOC_CHANNELS,
    HEAD_GYRO_CHANNELS,
    IMU,
    IMU_CHANNELS,
    MMG,
    Stream,
)

# Bookkeeping that is often saved beside the electrodes.
NOT_ELECTRODES = ANCHORS | {
    *("", "index", "unnamed0", "sample", "counter", "interpolated", "battery"),
    *("marker", "event", "label", "note", "notes", "comment", "comments"),
}
ELECTRODE = re.compile(r"(fp|af|f|fc|ft|c|t|tp|cp|p|po|o|i)(\d\d?|z)")  # of the 10-10 system
ARM_COLUMN = re.compile(rf"({EMG}|{MMG})\d+|{'|'.join(IMU_CHANNELS)}")
NEARLY_EPOC = len(EPOC_CHANNELS) - 3

logger = logging.getLogger(__name__)


def streams_in(table: Table) -> list[str]:
    """The streams that a header has any column of."""
    keys = [cells.key(name) for name in table.header]
    found = [name for name in (EMG, MMG) if _numbered(table, name)]
    if not set(IMU_CHANNELS).isdisjoint(keys):
        found.append(IMU)
    if any(ELECTRODE.fullmatch(key) or re.fullmatch(r"eeg(ch|channel)?\d+", key) for key in keys):
        found.append(EEG)
    return found


def read_streams(table: Table, names: Sequence[str], hints: Hints = NO_HINTS) -> dict[str, Stream]:
    time = _plans.own_time(table, hints)
    return dict(_plans.read_plan(table, _plans.Plan(layout_in(table, names, hints), time), hints).streams)


def layout_in(table: Table, names: Sequence[str], hints: Hints, only_brain: bool = False) -> _channels.Layout:
    """The columns of these streams. `only_brain` passes over those named for the eyes or the heart."""
    if only_brain:
        is_other = (_channels.reason_against(name) and not is_headset_channel(name) for name in table.header)
        table = replace(table, numeric=table.numeric - {at for at, other in enumerate(is_other) if other})
    layout = {}
    for name in names:
        try:
            layout[name] = _columns(table, name)
        except HeedError:
            if not (hints.channels or hints.kind not in ("", name)):  # what is lacking may not be wanted
                raise
    return layout


def headset_channels(names: Sequence[str]) -> list[str]:
    """An EPOC's electrodes get its spelling and order; any other montage stays as it is. The gyro is last."""
    gyro = {cells.key(name) for name in HEAD_GYRO_CHANNELS}
    electrodes = [name for name in names if cells.key(name) not in gyro]
    keys = {cells.key(name) for name in electrodes}
    epoc = [name for name in EPOC_CHANNELS if cells.key(name) in keys]
    with_gyro = 0 < len(electrodes) < len(names)
    return [*(epoc if len(epoc) == len(keys) else electrodes), *(HEAD_GYRO_CHANNELS if with_gyro else ())]


def warn_of_missing_electrodes(where: object, channels: Sequence[str]) -> None:
    """People drop a bad electrode on purpose, so this is no error."""
    keys = set(map(cells.key, channels)) - set(map(cells.key, HEAD_GYRO_CHANNELS))
    missing = [name for name in EPOC_CHANNELS if cells.key(name) not in keys]
    if missing and NEARLY_EPOC <= len(EPOC_CHANNELS) - len(missing) <= len(keys) <= len(EPOC_CHANNELS):
        logger.warning("%s: has an EPOC's electrodes, but %s is missing.", where, ", ".join(missing))


def is_headset_channel(name: str) -> bool:
    """For files that mix electrodes with much else."""
    return bool(ELECTRODE.fullmatch(cells.key(name))) or cells.key(name) in map(cells.key, HEAD_GYRO_CHANNELS)


def electrode_columns(table: Table) -> dict[str, int]:
    """Any name will do for a column of numbers, unless the table is a whole EPOC's."""
    is_epoc = all(table.find(name) is not None for name in EPOC_CHANNELS)
    candidates = []
    for column, name in enumerate(table.header):
        is_taken = cells.key(name) in NOT_ELECTRODES or ARM_COLUMN.fullmatch(cells.key(name))
        if is_headset_channel(name) or (column in table.numeric and not (is_epoc or is_taken)):
            candidates.append(cells.from_text(cells.UNIT_IN_BRACKETS.sub("", name)))
    names = headset_channels(candidates)
    if not names:
        raise table.header_error("no column is an electrode. Name each one, as in time,AF3,F7.")
    limits.check_shape(table.path, 1, len(names))
    warn_of_missing_electrodes(table.path, names)
    return {name: table.require(name) for name in names}


def _columns(table: Table, stream: str) -> dict[str, int]:
    if stream == EEG:
        return electrode_columns(table)
    if stream == IMU:
        return {name: table.require(name) for name in IMU_CHANNELS}
    numbers = _numbered(table, stream)
    limits.check_shape(table.path, 1, len(numbers))
    first = 0 if 0 in numbers else 1
    count = max(len(numbers), 1)
    if stream == EMG and count == len(EMG_CHANNELS) - 1:
        count += 1  # no armband has seven: this is a Myo's table with a column lost
    return {f"{stream}{i + 1}": table.require(f"{stream}{first + i}") for i in range(count)}


def _numbered(table: Table, prefix: str) -> list[int]:
    matches = (re.fullmatch(rf"{prefix}(\d+)", cells.key(name)) for name in table.header)
    return [int(found[1]) for found in matches if found]
