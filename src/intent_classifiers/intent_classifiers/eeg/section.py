"""What every part of profile.json that reads the EEG has."""

from dataclasses import dataclass

from intent_classifiers.eeg.montage import Montage
from intent_classifiers.part import Section
from signal_sync.streams import EEG


@dataclass(frozen=True, kw_only=True)
class EegSection(Section):
    montage: Montage

    def problem(self) -> str:
        if self.streams != (EEG,):
            return "'streams' must be eeg alone."
        return "" if self.montage.floors else "the montage has no electrode."
