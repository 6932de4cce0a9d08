"""Labels: their names, their table, and what makes a set of them sound."""

import csv
import itertools
import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from heed_node.vocabulary import LOOK, MENTAL_STATES, VOCABULARY
from heed_recordings import cells, limits, timing
from heed_recordings.tables import START_NAMES, Table, open_table
from heed_recordings.text import UNDECODABLE
from signal_sync.streams import EEG, Label, Recording

GRASP_EVENTS = ("HandStart", "FirstDigitTouch", "BothStartLoadPhase", "LiftOff", "Replace", "BothReleased")
KNOWN_NAMES = {cells.key(name): name for name in (*VOCABULARY, *MENTAL_STATES, LOOK, *GRASP_EVENTS)}
END_NAMES = ("end", "endtime", "stop")
LABEL_NAMES = ("label", "gesture", "name", "event")
OVERHANG_S = 0.25  # a label may end on the sample after the last, and streams end a little apart
OVERLAP_S = 0.002  # times are rounded
LEAST_SHARE = 0.02  # of the recording, that labels must span to be taken for milliseconds unasked


@dataclass(frozen=True)
class Row:
    line: int
    label: Label


def label_name(text: str) -> str:
    """`Rotate Left`, `ROTATE-LEFT` and `rotate_left` are one label."""
    name = re.sub(r"\s+|(?<=\w)-(?=\w)", "_", cells.tidy(text).lower())
    return KNOWN_NAMES.get(re.sub(r"[_/]|\.$", "", name), name)


def is_labels_table(table: Table) -> bool:
    return any(cells.key(name).startswith(START_NAMES) for name in table.header) and (
        table.find(*LABEL_NAMES) is not None
    )


def read_labels(path: Path, recording: Recording) -> tuple[Label, ...]:
    """The labels of a table, on the recording's clock and checked against it."""
    table = open_table(path)
    rows, per_second = _rows(table)
    if per_second:
        rows = _moved(rows, per_second, 0.0)
    if rows and recording.streams:
        rows = _on_clock(table, rows, recording, unit_is_known=bool(per_second))
    rows.sort(key=lambda row: row.label.start)
    _refuse_overlaps(table, [row for row in rows if is_gesture(row.label.name, recording)])
    return tuple(row.label for row in rows)


def write_labels(labels: Sequence[Label], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(("start", "end", "label"))
        writer.writerows(
            (float(label.start), float(label.end), cells.as_text(label.name)) for label in labels
        )


def is_gesture(name: str, recording: Recording) -> bool:
    """Beside EEG, a name of the user's own may be a movement event, and those may overlap."""
    if name in KNOWN_NAMES.values():
        return name in VOCABULARY
    return bool(recording.streams) and EEG not in recording.streams


def _rows(table: Table) -> tuple[list[Row], float | None]:
    start, per_second = timing.time_column(table, START_NAMES)
    end, end_per_second = timing.time_column(table, END_NAMES)
    if per_second != end_per_second:
        raise table.header_error("start and end are in different units. Use one for both.")
    name = table.require(*LABEL_NAMES)
    rows = []
    for line, row in table.rows():
        text = cells.from_text(table.cell(line, row, name))
        if UNDECODABLE in text:
            raise table.error(line, f"the label {text!r:.40} is in an unknown code page. Save it as UTF-8.")
        label = Label(table.number(line, row, start), table.number(line, row, end), label_name(text))
        if any(unicodedata.category(character) == "Cc" for character in label.name):
            raise table.error(line, f"the label {text!r:.40} has a control character. Remove it.")
        if not -math.inf < label.start < label.end < math.inf:
            raise table.error(line, f"{label.name!r:.40} does not end after it starts. Correct its times.")
        rows.append(Row(line, label))
        if len(rows) > limits.MAX_LABELS:
            raise table.error(
                line, f"is past the limit of {limits.MAX_LABELS:,} labels. Split the recording."
            )
    return rows, per_second


def _moved(rows: list[Row], per_second: float, origin: float) -> list[Row]:
    def moved(label: Label) -> Label:
        return replace(label, start=origin + label.start / per_second, end=origin + label.end / per_second)

    return [Row(row.line, moved(row.label)) for row in rows]


def _on_clock(table: Table, rows: list[Row], recording: Recording, unit_is_known: bool) -> list[Row]:
    """Try seconds, then milliseconds; on the recording's clock, then counted from its start."""
    start, end = recording.start, recording.end

    def outside(candidates: list[Row]) -> list[Row]:
        return [r for r in candidates if r.label.start < start - OVERHANG_S or r.label.end > end + OVERHANG_S]

    # Counting from the start is no guess when the two clocks cannot be mistaken for each other.
    origins = [0.0, start] if start > 1000 * (end - start) else [0.0]
    for origin in origins:
        in_seconds = _moved(rows, 1.0, origin)
        if not (strays := outside(in_seconds)):
            return in_seconds
        if len(strays) < len(rows):
            break
        in_milliseconds = _moved(rows, 1000.0, origin)
        span = max(r.label.end for r in in_milliseconds) - min(r.label.start for r in in_milliseconds)
        if not (unit_is_known or outside(in_milliseconds)) and span >= LEAST_SHARE * (end - start):
            return in_milliseconds
    stray = next(row for row in rows if row.line == strays[0].line)
    raise table.error(
        stray.line,
        f"{stray.label.name!r:.40}, from {stray.label.start:.13g} to {stray.label.end:.13g} s, lies outside "
        f"the recording ({start:.13g} to {end:.13g} s). Correct it, or name the unit as in start_ms.",
    )


def _refuse_overlaps(table: Table, gestures: list[Row]) -> None:
    for earlier, later in itertools.pairwise(gestures):
        if later.label.start < earlier.label.end - OVERLAP_S:
            raise table.error(
                later.line,
                f"{later.label.name!r:.40} overlaps {earlier.label.name!r:.40} of line {earlier.line}. "
                "An arm makes one gesture at a time: correct their times.",
            )
