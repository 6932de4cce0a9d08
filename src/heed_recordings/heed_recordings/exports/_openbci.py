"""OpenBCI's boards, as its GUI and as BrainFlow's `write_file` save them."""

import logging
import re
from dataclasses import replace
from typing import NamedTuple

from heed_recordings import _devices, _plans, cells, limits
from heed_recordings._devices import Device
from heed_recordings._plans import Plan
from heed_recordings.hints import Hints, unsettled
from heed_recordings.tables import Table
from signal_sync.streams import EEG, EMG, Recording

GUI_TITLE = re.compile(r"%\s*OpenBCI", re.IGNORECASE)
GUI_RATE = re.compile(r"Sample Rate\s*=\s*(\d{1,9})", re.IGNORECASE)
GUI_CHANNELS = re.compile(r"Number of channels\s*=\s*(\d{1,3})", re.IGNORECASE)
GUI_INPUT = re.compile(r"exgchannel(\d{1,3})")
CYTON_CYCLES = (256,)  # a Ganglion numbers its packets in several ways, so its arrivals serve instead
END_BYTES = range(0xC0, 0xD0)  # of a Cyton's packet
UNIX_TIMES = (1e9, 4e9)

logger = logging.getLogger(__name__)


class Board(NamedTuple):
    name: str
    channels: int
    rates: tuple[float, ...]
    end_byte: int | None  # its column


# By the column of their timestamp.
BOARDS = {
    22: Board("a Cyton", 8, (250, 1000), 12),
    30: Board("a Cyton with Daisy", 16, (125, 1000), 20),
    13: Board("a Ganglion", 4, (200,), None),
}


def is_gui(table: Table) -> bool:
    return bool(GUI_TITLE.search(table.title)) or "exgchannel0" in map(cells.key, table.header)


def read_gui(table: Table, hints: Hints) -> Recording:
    stated = GUI_RATE.search(table.title)
    rate = float(stated[1]) if stated else None
    if rate is not None:
        limits.check_rate(table.path, rate)
    if table.header:
        names = ("Time as text" if "formatted" in name.lower() else name for name in table.header)
        table = replace(table, header=tuple(names))
        matches = {at: GUI_INPUT.fullmatch(cells.key(name)) for at, name in enumerate(table.header)}
        inputs = [at for _, at in sorted((int(found[1]), at) for at, found in matches.items() if found)]
        time, counter = _plans.own_time(table, hints), table.find("sample index")
    else:  # before version 5
        count = GUI_CHANNELS.search(table.title)
        inputs, time, counter = list(range(1, min(int(count[1]) + 1, table.width))) if count else [], None, 0
    if not inputs:
        raise table.header_error("names no EXG channels. Export it again.")
    if not (time or rate or hints.rate):
        raise unsettled(table.path, "does not give its rate", "--rate HZ")
    device = _devices.stating(rate) if rate else _devices.UNKNOWN
    device = replace(device, arrivals=True, cycles=CYTON_CYCLES if len(inputs) > 4 else ())
    plan = Plan(
        {}, time, rate, device, counter, marker_columns=_plans.present(table, "marker channel", "marker")
    )
    return _read(table, plan, inputs, hints)


def is_brainflow(table: Table) -> bool:
    return _brainflow_time(table) is not None


def read_brainflow(table: Table, hints: Hints) -> Recording:
    time = _brainflow_time(table)
    assert time is not None
    board = BOARDS.get(time)
    if board and board.end_byte and _first(table, board.end_byte) not in END_BYTES:
        board = None
    if not (board or hints.channels):
        cause = f"is BrainFlow's, from a board that its {table.width} columns do not identify"
        raise unsettled(table.path, cause, "--channels 2-9 --kind KIND")
    device = Device(arrivals=True)
    if board:
        logger.info("%s: is BrainFlow's, with the columns of %s.", table.path, board.name)
        device = Device(board.name, board.rates, (), CYTON_CYCLES if board.end_byte else (), True, True)
    markers = [time + 1] if time + 1 in table.numeric else []
    plan = Plan({}, (time, 1.0), device=device, counter=0 if board else None, marker_columns=markers)
    return _read(replace(table, header=()), plan, list(range(1, board.channels + 1)) if board else [], hints)


def _read(table: Table, plan: Plan, inputs: list[int], hints: Hints) -> Recording:
    if inputs and not hints.kind:
        logger.warning(
            "%s: its inputs are taken as EEG. If they were on muscles, use --kind %s.", table.path, EMG
        )
    layout = {EEG: {f"ch{number}": column for number, column in enumerate(inputs, 1)}} if inputs else {}
    return _plans.read_plan(table, replace(plan, layout=layout, spare=inputs), hints)


def _brainflow_time(table: Table) -> int | None:
    """Rows have no names, and end with a Unix time and, in later versions, a marker."""
    if not all(name.isdecimal() for name in table.header if name) or not 0 <= _first(table, 0) < 2**16:
        return None
    last = max(table.numeric, default=0)
    return next(
        (at for at in (last - 1, last) if at > 1 and UNIX_TIMES[0] < _first(table, at) < UNIX_TIMES[1]), None
    )


def _first(table: Table, column: int) -> float:
    try:
        return cells.number(table.first_row[column], table.decimal)
    except (ValueError, IndexError):
        return -1
