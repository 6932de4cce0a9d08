"""The events part of profile.json."""

import unicodedata
from dataclasses import dataclass

from intent_classifiers.eeg.section import EegSection

COLUMN_PREFIX = "p_"


@dataclass(frozen=True, kw_only=True)
class EventsSection(EegSection):
    model: str
    labels: tuple[str, ...]  # in the order of the network's outputs

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(COLUMN_PREFIX + label for label in self.labels)

    def problem(self) -> str:
        if not self.labels or len(set(self.labels)) < len(self.labels):
            return "'labels' must name each event once."
        if "Cc" in map(unicodedata.category, "".join(self.labels)):
            return "'labels' must have no control characters."
        return super().problem()
