"""The grasp-and-lift file pairs: subjN_seriesM_data.csv and subjN_seriesM_events.csv."""

import re
from pathlib import Path

import numpy as np

from heed_node.errors import HeedError
from heed_recordings import _physics
from heed_recordings.columns import electrode_columns
from heed_recordings.folder import table_in
from heed_recordings.hints import NO_HINTS, Hints
from heed_recordings.labels import label_name
from heed_recordings.tables import TIME_NAMES, Numbers, Table, open_table
from signal_sync.streams import EEG, Label, Recording, Stream

RATE = 500.0
PAIR_NAME = re.compile(r"(.+)_(data|events)\.csv(\.gz)?", re.IGNORECASE)
ROW_ID = re.compile(r"subj\d+_series\d+_(\d+)", re.IGNORECASE)


def is_grasp_and_lift(table: Table) -> bool:
    if table.find("id") is None or table.find(*TIME_NAMES) is not None:
        return False
    return bool(PAIR_NAME.fullmatch(table.path.name)) or any(map(ROW_ID.fullmatch, table.first_row))


def read_grasp_and_lift(table: Table, labels: bool, hints: Hints = NO_HINTS) -> Recording:
    """Either file of a pair stands for both. A series without its events file has no labels."""
    events = None
    if pair := PAIR_NAME.fullmatch(table.path.name):
        events = table_in(table.path.parent, f"{pair[1]}_events")
        if not (data_file := table_in(table.path.parent, f"{pair[1]}_data")):
            raise HeedError(f"{table.path}: has events but no EEG. Put {pair[1]}_data.csv beside it.")
        table = open_table(data_file)
    columns = electrode_columns(table)
    data = _frames(table, list(columns.values()))
    if hints.rate not in (None, RATE):
        raise HeedError(f"{table.path}: is of a set that is all at {RATE:g} Hz. Leave out --rate.")
    eeg = _physics.checked(
        EEG, Stream(data.times / RATE, data.values, tuple(columns), RATE), (), table.path, hints
    )
    return Recording({EEG: eeg}, _events(events, data) if labels and events else (), source=str(table.path))


def _frames(table: Table, columns: list[int]) -> Numbers:
    identity = table.require("id")
    data = table.numbers(identity, columns, {identity: _frame_number})
    if (wrong := np.diff(data.times) <= 0).any():
        raise table.error(data.lines[wrong.argmax() + 1], "the id does not go up. Keep one series a file.")
    return data


def _frame_number(cell: str) -> float:
    if not (found := ROW_ID.fullmatch(cell.strip())):
        raise ValueError("is not like subj1_series1_0. Correct it")
    return float(found[1])


def _events(path: Path, data: Numbers) -> tuple[Label, ...]:
    table = open_table(path)
    columns = [at for at, name in enumerate(table.header) if name and at != table.require("id")]
    flags = _frames(table, columns)
    if not np.array_equal(flags.times, data.times):
        raise HeedError(
            f"{path}: its {len(flags.times)} ids are not the {len(data.times)} of the data file. "
            "Use the two files of one series."
        )
    if (wrong := ~np.isin(flags.values, (0, 1)).all(axis=1)).any():
        raise table.error(flags.lines[wrong.argmax()], "an event is neither 0 nor 1. Correct it.")
    labels = []
    for column, active in zip(columns, flags.values.T, strict=True):
        edges = np.flatnonzero(np.diff(active, prepend=0, append=0))
        spans = zip(flags.times[edges[::2]].tolist(), flags.times[edges[1::2] - 1].tolist(), strict=True)
        # A label leaves its start out, so it starts one sample early.
        name = label_name(table.header[column])
        labels += [Label((first - 1) / RATE, last / RATE, name) for first, last in spans]
    return tuple(sorted(labels, key=lambda label: (label.start, label.name)))
