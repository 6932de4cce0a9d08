"""The concentration part of profile.json."""

from dataclasses import dataclass

from intent_classifiers.eeg.section import EegSection


@dataclass(frozen=True, kw_only=True)
class ConcentrationSection(EegSection):
    usable: bool  # the two states could be told apart; if not, the pilot clicks by a dwell of the gaze
    ceilings: tuple[float, ...]  # each spatial pattern's log power, above which it is not concentration
