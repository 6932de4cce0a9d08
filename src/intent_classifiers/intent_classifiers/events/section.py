"""The events part of profile.json."""

import unicodedata
from dataclasses import dataclass

from intent_classifiers.eeg.montage import Montage
from intent_classifiers.part import Section

COLUMN_PREFIX = "p_"


@dataclass(frozen=True, kw_only=True)
class EventsSection(Section):
    model: str
    montage: Montage
    labels: tuple[str, ...]  # in the order of the network's outputs

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(COLUMN_PREFIX + label for label in self.labels)

    def problem(self) -> str:
        if not self.labels or len(set(self.labels)) < len(self.labels):
            return "'labels' must name each event once."
        if "Cc" in map(unicodedata.category, "".join(self.labels)):
            return "'labels' must have no control characters."
        return "" if self.montage.floors else "the montage has no electrode."
