"""The CSV of OpenViBE's file writer."""

import re
from dataclasses import replace

import numpy as np

from heed_recordings import _devices, _plans, cells
from heed_recordings._plans import Column, Plan
from heed_recordings.exports import _signals
from heed_recordings.exports._signals import Signal
from heed_recordings.hints import Hints
from heed_recordings.tables import TIME_WITH_RATE, Table
from signal_sync.streams import EEG, Label, Recording

EVENT_COLUMNS = ("Event Id", "Event Date", "Event Duration")


def is_openvibe(table: Table) -> bool:
    return any(TIME_WITH_RATE.fullmatch(cells.key(name)) for name in table.header)


def read_openvibe(table: Table, hints: Hints) -> Recording:
    matches = (TIME_WITH_RATE.fullmatch(cells.key(name)) for name in table.header)
    time, rate = next((at, float(found[1])) for at, found in enumerate(matches) if found)
    spare = _plans.spare_columns(table)
    signals = [Signal(name, kind=EEG if at in spare else "other") for at, name in enumerate(table.header)]
    events = _plans.present(table, *EVENT_COLUMNS)
    plan = Plan(_signals.recognised(table.path, signals, hints), (time, 1.0), device=_devices.stating(rate))
    if not (plan.layout or hints.channels):
        raise table.header_error("names no channel. Export the signal, not a spectrum or features.")
    if events:
        events = [*map(table.require, EVENT_COLUMNS)]
        plan = replace(plan, marker_columns=events, markers=lambda _, columns: _events(table, columns))
    return _plans.read_plan(table, replace(plan, spare=spare), hints)


def _events(table: Table, columns: list[Column]) -> list[Label]:
    """A row may hold several, between colons."""
    found = []
    for row in np.flatnonzero(columns[0].codes) if len(columns) == len(EVENT_COLUMNS) else ():
        texts = [column.texts[column.codes[row]] for column in columns]
        try:
            for name, *numbers in zip(*(re.split(" ?: ?", text) for text in texts), strict=True):
                start, length = (float(number.replace(",", ".")) for number in numbers)
                found.append(Label(start, start + length, name))
        except ValueError as error:
            raise table.header_error(
                f"the event {texts[0]!r:.40} of sample {row + 1} lacks its date or duration. Correct it."
            ) from error
    return found
