"""What the classifiers said, whether a bag holds it or a profile has just decided it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from heed_node.vocabulary import CONCENTRATING, DISTRACTED
from heed_recordings.report.spans import Span, spans_of
from signal_sync.streams import Stream

SCORE = "distraction"


@dataclass(frozen=True)
class Decisions:
    gestures: list[Span] = field(default_factory=list)
    distractions: list[Span] = field(default_factory=list)  # the cause is the sign, where it is known
    concentration: list[Span] = field(default_factory=list)
    scores: dict[str, Stream] = field(default_factory=dict)  # by the name of a column of `heed predict`


def from_timeline(table: Sequence[Mapping[str, Any]]) -> Decisions:
    """`table` has the rows of `heed predict`."""

    def flagged(column: str) -> list[Span]:
        return spans_of((row["time"], column if row.get(column) else "", "", "") for row in table)

    columns = [name for name, value in table[-1].items() if isinstance(value, float) and name != "time"]
    return Decisions(
        gestures=spans_of((row["time"], row.get("gesture", ""), "", "") for row in table),
        distractions=flagged(DISTRACTED),
        concentration=flagged(CONCENTRATING),
        scores={
            name: series([(row["time"], row[name]) for row in table if name in row], name) for name in columns
        },
    )


def series(rows: Sequence[Sequence[float]], *channels: str) -> Stream:
    """Rows of a time and a value for each channel, at no fixed rate."""
    table = np.array(rows, float).reshape(-1, 1 + len(channels))
    return Stream(table[:, 0], table[:, 1:].astype(np.float32), channels, 0.0)
