"""An Emotiv headset's CSV files, from TestBench, CyKit, EmotivPRO and emokit."""

import logging
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from heed_node.errors import HeedError
from heed_recordings import _devices, _markers, _plans, cells, limits, timing
from heed_recordings._plans import Column, Plan
from heed_recordings.columns import electrode_columns, is_headset_channel, streams_in
from heed_recordings.hints import Hints
from heed_recordings.tables import Table, open_table
from signal_sync.streams import EEG, EMG, HEAD_GYRO_CHANNELS, Label, Recording, Stream

TESTBENCH_LABELS = re.compile(r"\blabels:\s*([\w ]+)", re.IGNORECASE)
TESTBENCH_RATE = re.compile(r"\bsampling:\s*(\d{1,9})", re.IGNORECASE)
PRO_PREFIX = re.compile(r"^(EEG|MOT)[._ ](?!\d|ch)", re.IGNORECASE)
PRO_ENDING = re.compile(r"(\.(md|mc|pm|fe|bp))*\.(csv|edf|bdf)(\.gz)?$", re.IGNORECASE)
EMOKIT_VALUE = re.compile(r"[ _]value$", re.IGNORECASE)
CYKIT_TITLE = "2017-11-21T16:17:43"  # the start that it gives to every recording
CYKIT_EEG, CYKIT_MOTION = "16", "32"  # in the second column, which says what a packet holds

logger = logging.getLogger(__name__)


def is_testbench(table: Table) -> bool:
    return not table.header and bool(TESTBENCH_LABELS.search(table.title))


def is_emotivpro(table: Table) -> bool:
    return any(PRO_PREFIX.match(name) for name in table.header) and EMG not in streams_in(table)


def read_testbench(table: Table, hints: Hints) -> Recording:
    """The title names the columns and the rate. Time follows the counter, as in TestBench's own EDF."""
    names, stated = TESTBENCH_LABELS.findall(table.title)[0].split(), TESTBENCH_RATE.search(table.title)
    if not (stated or hints.rate):
        raise table.header_error("does not give the rate. Use `heed convert --rate HZ`.")
    limits.check_rate(table.path, rate := hints.rate or float(stated[1] if stated else 0))
    is_cykit = CYKIT_TITLE in table.title or table.first_row[1:2] == (CYKIT_EEG,)
    motion = [0]
    if is_cykit:
        table, names = _as_cykit_writes(table, names, motion)
    elif len(table.first_row) < len(names):
        raise table.header_error(
            f"names {len(names)} columns, but the rows have {len(table.first_row)}. Export it again."
        )
    table = replace(table, header=tuple(names))
    plan = Plan(
        {EEG: _headset(table, names, with_gyro=not is_cykit)},
        rate=rate,
        device=_devices.EPOC,
        counter=table.find("counter"),
        interpolated=table.find("interpolated"),
        marker_columns=_plans.present(table, "marker", "marker hardware"),
    )
    recording = _plans.read_plan(table, plan, hints)
    if motion[0]:
        logger.warning("%s: not read: rows of motion, not EEG: %d.", table.path, motion[0])
    return recording


def _as_cykit_writes(table: Table, names: list[str], motion: list[int]) -> tuple[Table, list[str]]:
    """Its rows may stop after the electrodes. `motion` counts those that are passed over."""

    def is_motion(line: str) -> bool:
        found = CYKIT_MOTION in line[:16] and table.split(line)[1:2] == [CYKIT_MOTION]
        motion[0] += found
        return found

    rows = (row for _, (_, row) in zip(range(8), table.rows(), strict=False) if row[1:2] != [CYKIT_MOTION])
    width = max((at + 1 for at, cell in enumerate(next(rows, ())) if cell), default=0)
    needed = max((at for at, name in enumerate(names) if _is_electrode(name)), default=0)
    if width <= needed:
        raise table.header_error(
            f"names {needed + 1} columns of EEG, but the rows have {width}. Export it again."
        )
    return replace(table, passes_over=is_motion), names[:width] + [""] * (width - len(names))


def read_emotivpro(table: Table, hints: Hints, labels: bool = False) -> Recording:
    columns = _headset(table, [PRO_PREFIX.sub("", name) for name in table.header])
    gyro = [columns[name] for name in HEAD_GYRO_CHANNELS if name in columns]
    # The rows only number the markers that the file beside them names.
    is_named = labels and _interval_file(table.path) is not None
    marked = _plans.present(table, "MarkerValueInt", "EEG.MarkerHardware", "MarkerIndex")
    plan = Plan(
        {EEG: columns},
        timing.time_column(table, ("timestamp", "time")),
        device=_devices.EPOC,
        interpolated=table.find("EEG.Interpolated"),
        marker_columns=() if is_named else marked,
        markers=_numbered_markers,
        readers=dict.fromkeys(gyro, lambda cell: cells.number(cell, table.decimal) if cell else np.nan),
    )
    recording = _plans.read_plan(table, plan, hints)
    if (eeg := recording.streams.get(EEG)) and eeg.channels[-2:] == HEAD_GYRO_CHANNELS:
        recording = replace(recording, streams={EEG: _with_gyro_held(eeg)})
    return with_intervals(recording, table.path, hints) if labels else recording


def _numbered_markers(rows: Stream, columns: list[Column]) -> list[Label]:
    """A marker's value, or else its index."""
    return list({label.start: label for label in _plans.triggers(rows, columns[::-1])}.values())


def _interval_file(path: Path) -> Path | None:
    beside = path.with_name(f"{PRO_ENDING.sub('', path.name)[:200]}_intervalMarker.csv")
    return beside if beside.is_file() else None


def with_intervals(recording: Recording, path: Path, hints: Hints) -> Recording:
    """EmotivPRO's labels, if they lie beside the export."""
    if not (beside := _interval_file(path)):
        return recording
    table = open_table(beside)
    latency, duration, name = map(table.require, ("latency", "duration", "type"))
    stamp = table.find("timestamp")
    markers = []
    for line, row in table.rows():
        start = recording.start + table.number(line, row, latency)
        # Its own time is surer, unless it is on another clock or a spreadsheet has rounded it.
        if stamp is not None and abs((stamped := table.number(line, row, stamp)) - start) < 1:
            start = stamped
        markers.append(
            Label(start, start + table.number(line, row, duration), table.cell(line, row, name, True))
        )
        if len(markers) > limits.MAX_LABELS:
            break
    logger.info("%s: its labels are from %s.", path, beside.name)
    return _markers.labelled(recording, markers, hints)


def is_emokit(table: Table) -> bool:
    return any(
        EMOKIT_VALUE.search(name) and _is_electrode(EMOKIT_VALUE.sub("", name)) for name in table.header
    )


def read_emokit(table: Table, hints: Hints) -> Recording:
    columns = _headset(table, [EMOKIT_VALUE.sub("", name) for name in table.header])
    plan = Plan({EEG: columns}, _plans.own_time(table, hints), device=replace(_devices.EPOC, arrivals=True))
    return _plans.read_plan(table, plan, hints)


def _is_electrode(name: str) -> bool:
    return is_headset_channel(name) and not cells.key(name).startswith("gyro")


def _headset(table: Table, names: list[str], with_gyro: bool = True) -> dict[str, int]:
    if not any(map(_is_electrode, names)):
        raise HeedError(f"{table.path}: holds no raw EEG. Export it again with the EEG included.")
    is_taken = is_headset_channel if with_gyro else _is_electrode
    return electrode_columns(replace(table, header=tuple(name if is_taken(name) else "" for name in names)))


def _with_gyro_held(eeg: Stream) -> Stream:
    """Motion comes on fewer rows than EEG, or on none when it was switched off."""
    electrodes = len(eeg.channels) - len(HEAD_GYRO_CHANNELS)
    gyro = eeg.values[:, electrodes:]
    given = np.flatnonzero(~np.isnan(gyro).any(axis=1))
    if not len(given):
        return replace(eeg, values=eeg.values[:, :electrodes], channels=eeg.channels[:electrodes])
    newest = np.searchsorted(given, np.arange(len(eeg)), side="right") - 1
    return replace(eeg, values=np.c_[eeg.values[:, :electrodes], gyro[given[np.maximum(newest, 0)]]])
