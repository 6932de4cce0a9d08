"""A timeline's columns, by stretch of time."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

from intent_classifiers.timeline import Decision

# As `heed predict` writes them, so that scoring its file gives the same figures.
TIME_DECIMALS = 4
SETTLE_S = 1.0  # at the start of a label, in which nobody can be expected to have reacted


class Table:
    def __init__(self, decisions: Sequence[Decision]) -> None:
        self._decisions = decisions
        self.times = [round(float(decision["time"]), TIME_DECIMALS) for decision in decisions]

    def has(self, column: str) -> bool:
        return any(column in decision for decision in self._decisions)

    def rows(self, start: float, end: float) -> range:
        """Those with start < time <= end."""
        return range(bisect_right(self.times, start), bisect_right(self.times, end))

    def value(self, column: str, row: int) -> Any:
        """None before the part's first decision."""
        return self._decisions[row].get(column) if row >= 0 else None

    def values(self, column: str, start: float, end: float) -> list[Any]:
        return [self.value(column, row) for row in self.rows(start, end)]
