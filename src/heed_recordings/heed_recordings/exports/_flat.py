"""One table of samples: named or numbered columns, a Myo log without a header, or a window's 34 columns."""

import itertools
import logging
import re
from dataclasses import replace

import numpy as np

from heed_recordings import _devices, _markers, _plans, cells
from heed_recordings._plans import Column, Plan
from heed_recordings.columns import layout_in, streams_in
from heed_recordings.hints import Hints, unsettled
from heed_recordings.tables import Table
from signal_sync.streams import EMG, EMG_CHANNELS, IMU, Label, Recording, Stream
from signal_sync.window import COLUMNS

HEADERS_BY_WIDTH = {len(names) + 1: ("time", *names) for names in (EMG_CHANNELS, COLUMNS)}
NEARLY_ALL = len(COLUMNS) - 4  # a table with this many of the 34 columns was meant to have them all
NUMBERED = re.compile(r"(|ch|chan|channel|emgch|emgchannel|fielddata|data|sensor|pod|column)(\d{1,4})")
# As `rostopic echo -p` names the fields of an Imu.
ECHOED_IMU = {
    f"field{field}{axis}": letter + axis
    for field, letter in (("orientation", "q"), ("angularvelocity", "g"), ("linearacceleration", "a"))
    for axis in "wxyz"
}
STATE_NAMES = ("label", "gesture", "class")
TRIGGER_NAMES = ("marker", "marker0", "event", "trigger")

logger = logging.getLogger(__name__)


def read_flat(table: Table, hints: Hints, labels: bool = False) -> Recording:
    is_log = not table.header
    if is_log:
        table = _with_header(table, hints)
    is_echo = any(cells.key(name).startswith("field") for name in table.header)
    table = replace(table, header=tuple(ECHOED_IMU.get(cells.key(name), name) for name in table.header))
    is_window = not hints.channels and sum(table.find(name) is not None for name in COLUMNS) >= NEARLY_ALL
    for name in COLUMNS if is_window else ():
        table.require(name)
    names = streams_in(table)
    layout = layout_in(table, names, hints, only_brain=True)
    spare = _plans.spare_columns(table)
    numbered = _numbered(table) if not names else []
    is_guess = not (names or hints.kind)
    if is_guess and not (numbered or hints.channels):
        raise unsettled(table.path, "no column is a channel such as emg1, qw or AF3", "--kind KIND")
    if not names and (numbered or is_guess):
        layout = {EMG: {f"{EMG}{number}": column for number, column in enumerate(numbered, 1)}}
    plan = Plan(layout, _plans.own_time(table, hints), spare=numbered or spare)
    if is_echo:
        device = _devices.MYO_IMU if names == [IMU] else replace(_devices.MYO, arrivals=True)
        plan = replace(plan, device=device)
    elif is_window:  # Heed's own layout
        hints = replace(hints, trusting=True)
    if labels:
        plan = _with_markers(table, plan)
    recording = _plans.read_plan(table, plan, hints)
    if EMG in recording.streams and not hints.kind and (is_guess or (is_log and not is_window)):
        _check_is_myo(table, recording.streams[EMG], named=not is_guess)
    if not is_window:
        return recording
    streams = {name: _without_filling(name, stream) for name, stream in recording.streams.items()}
    return replace(recording, streams={name: stream for name, stream in streams.items() if stream})


def _with_header(table: Table, hints: Hints) -> Table:
    width = max((at + 1 for at, cell in enumerate(table.first_row) if cell), default=0)
    if hints.rate and not _starts_with_time(table):
        return replace(table, header=tuple(f"column {number + 1}" for number in range(width)))
    if width in HEADERS_BY_WIDTH:
        return replace(table, header=HEADERS_BY_WIDTH[width])
    if not (hints.kind or hints.channels or width == 2 * len(EMG_CHANNELS) + 1):
        raise unsettled(
            table.path,
            f"has no header and {width} columns, where a Myo log has 9 and a flat table 35",
            "--kind KIND" if _starts_with_time(table) else "--rate HZ",
        )
    return replace(table, header=("time", *(f"column {number + 1}" for number in range(1, width))))


def _starts_with_time(table: Table) -> bool:
    firsts = [table.number(line, row, 0) for line, row in itertools.islice(table.rows(), 100)]
    return len(set(firsts)) > 1 and firsts == sorted(firsts)


def _numbered(table: Table) -> list[int]:
    """The columns that are named by a number alone, in its order."""
    matches = {
        column: NUMBERED.fullmatch(cells.key(cells.plain(name))) for column, name in enumerate(table.header)
    }
    numbers = {column: int(found[2]) for column, found in matches.items() if found}
    return sorted(numbers, key=numbers.__getitem__)


def _check_is_myo(table: Table, emg: Stream, named: bool) -> None:
    """For columns that do not say what they measure. `named` is a Myo log's nine, which need less proof."""
    rectified_rate, _ = _devices.MYO.rates
    is_raw = np.nanmin(emg.values, initial=0) < 0
    fits = _devices.could_be_myo(emg.values) and (is_raw or emg.rate == rectified_rate)
    if not (fits or (named and (_devices.are_counts(emg.values) or emg.rate in _devices.MYO.rates))):
        cause = "does not say what its channels measure, and they are not a Myo's counts"
        raise unsettled(table.path, cause, "--kind KIND")
    level = logging.INFO if fits else logging.WARNING
    logger.log(level, "%s: does not name its channels; taken as a Myo's EMG. See --kind.", table.path)


def _with_markers(table: Table, plan: Plan) -> Plan:
    def states(rows: Stream, columns: list[Column]) -> list[Label]:
        runs = (each.named(_markers.runs(table.path, rows.times, each.codes, rows.rate)) for each in columns)
        return list(itertools.chain.from_iterable(runs))

    if columns := _plans.present(table, *STATE_NAMES)[:1]:
        return replace(plan, marker_columns=columns, markers=states)
    return replace(plan, marker_columns=_plans.present(table, *TRIGGER_NAMES))


def _without_filling(name: str, stream: Stream) -> Stream:
    """Rows hold zeros where a sensor gave nothing. Only a muscle at rest can truly read all zeros."""
    real = np.any(stream.values != 0, axis=1)
    return stream if name == EMG and real.any() else stream[real]
