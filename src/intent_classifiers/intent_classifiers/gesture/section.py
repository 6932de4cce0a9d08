"""The gesture part of profile.json."""

from dataclasses import dataclass
from typing import Any

from intent_classifiers.part import Section


@dataclass(frozen=True)
class Band:
    """The armband's signal as it was at calibration."""

    rate: float  # Hz
    quiet: tuple[float, ...]  # each channel's amplitude with the arm at rest, counts
    busy: float  # the arm is working from this many times its quiet amplitude


@dataclass(frozen=True, kw_only=True)
class GestureSection(Section):
    model: str
    commands: dict[str, str]  # each gesture, unknown included, and the command that it stands for
    band: Band
    weak: tuple[str, ...] = ()  # gestures worth recording again, worst first
    settings: dict[str, Any]  # the model's own, such as its thresholds
