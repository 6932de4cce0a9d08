"""The concentration part of profile.json."""

from dataclasses import dataclass

from intent_classifiers.eeg.montage import Montage
from intent_classifiers.part import Section


@dataclass(frozen=True, kw_only=True)
class ConcentrationSection(Section):
    montage: Montage
    usable: bool  # the two states could be told apart; if not, the pilot clicks by a dwell of the gaze
    ceilings: tuple[float, ...]  # each spatial pattern's log power, above which it is not concentration
