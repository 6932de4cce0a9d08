"""The distraction part of profile.json."""

from dataclasses import dataclass
from typing import Any

from intent_classifiers.eeg.section import EegSection


@dataclass(frozen=True, kw_only=True)
class DistractionSection(EegSection):
    model: str
    settings: dict[str, Any]  # the model's own
