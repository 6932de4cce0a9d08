"""The distraction part of profile.json."""

from dataclasses import dataclass
from typing import Any

from intent_classifiers.eeg.montage import Montage
from intent_classifiers.part import Section


@dataclass(frozen=True, kw_only=True)
class DistractionSection(Section):
    model: str
    montage: Montage
    settings: dict[str, Any]  # the model's own
