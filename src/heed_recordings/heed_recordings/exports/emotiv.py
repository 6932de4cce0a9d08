"""The CSV files of Emotiv's TestBench and EmotivPRO."""

import re
from dataclasses import replace

import numpy as np

from heed_node.errors import HeedError
from heed_recordings import cells, limits, timing
from heed_recordings.columns import electrode_columns, is_headset_channel, streams_in
from heed_recordings.tables import Table
from signal_sync.streams import EMG, HEAD_GYRO_CHANNELS, Stream

TESTBENCH_LABELS = re.compile(r"\blabels:\s*([\w ]+)", re.IGNORECASE)
TESTBENCH_RATE = re.compile(r"\bsampling:\s*(\d{1,9})", re.IGNORECASE)
PRO_PREFIX = re.compile(r"^(EEG|MOT)[._ ]", re.IGNORECASE)


def is_testbench(table: Table) -> bool:
    return not table.header and bool(TESTBENCH_LABELS.search(table.title))


def is_emotivpro(table: Table) -> bool:
    return any(PRO_PREFIX.match(name) for name in table.header) and EMG not in streams_in(table)


def read_testbench(table: Table) -> Stream:
    """The title names the columns and the rate. Time counts samples, as in TestBench's own EDF."""
    names, stated = TESTBENCH_LABELS.findall(table.title)[0].split(), TESTBENCH_RATE.search(table.title)
    if not stated:
        raise table.header_error("does not give the rate. Add it, as in sampling:128.")
    limits.check_rate(table.path, rate := float(stated[1]))
    if len(table.first_row) < len(names):
        raise table.header_error(
            f"names {len(names)} columns, but the rows have {len(table.first_row)}. Export it again."
        )
    table = _only_headset(table, names)
    columns = electrode_columns(table)
    data = table.numbers(None, list(columns.values()))
    return Stream(data.times / rate, data.values, tuple(columns), rate)


def read_emotivpro(table: Table) -> Stream:
    time, per_second = timing.time_column(table, ("timestamp", "time"))
    table = _only_headset(table, [PRO_PREFIX.sub("", name) for name in table.header], keep=time)
    columns = electrode_columns(table)
    gyro = [columns[name] for name in HEAD_GYRO_CHANNELS if name in columns]
    readers = dict.fromkeys(gyro, lambda cell: cells.number(cell, table.decimal) if cell else np.nan)
    data = table.numbers(time, list(columns.values()), readers)
    times, rate = timing.sample_times(table, data, per_second)
    eeg = Stream(times, data.values, tuple(columns), rate)
    return _with_gyro_held(eeg) if gyro else eeg


def _only_headset(table: Table, names: list[str], keep: int | None = None) -> Table:
    if not any(map(is_headset_channel, names)):
        raise HeedError(f"{table.path}: holds no raw EEG. Export it again with the EEG included.")
    header = (name if is_headset_channel(name) or at == keep else "" for at, name in enumerate(names))
    return replace(table, header=tuple(header))


def _with_gyro_held(eeg: Stream) -> Stream:
    """Motion comes on fewer rows than EEG, or on none when it was switched off."""
    electrodes = len(eeg.channels) - len(HEAD_GYRO_CHANNELS)
    gyro = eeg.values[:, electrodes:]
    given = np.flatnonzero(~np.isnan(gyro).any(axis=1))
    if not len(given):
        return replace(eeg, values=eeg.values[:, :electrodes], channels=eeg.channels[:electrodes])
    newest = np.searchsorted(given, np.arange(len(eeg)), side="right") - 1
    return replace(eeg, values=np.c_[eeg.values[:, :electrodes], gyro[given[np.maximum(newest, 0)]]])
