"""Spatial patterns, their Burg spectra, a linear SVM, and two equal results to confirm."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from intent_classifiers.concentration.features import FREQUENCIES_HZ, framer, log_spectra
from intent_classifiers.concentration.section import ConcentrationSection
from intent_classifiers.eeg.classifier import EegClassifier
from intent_classifiers.eeg.contact import contact_fault, touching
from intent_classifiers.eeg.frames import Fault, Frame
from intent_classifiers.network import misfit
from intent_classifiers.part import Row
from intent_classifiers.profile import Profile
from signal_sync.streams import Recording

PATTERNS, SVM = "patterns", "svm"
UNUSABLE = "this pilot's concentration could not be told from rest"


@dataclass(frozen=True)
class Verdict:
    time: float
    concentrating: bool
    score: float  # the SVM's, in margins; positive is concentrating
    fault: str = ""


class Detector(EegClassifier[Verdict]):
    def __init__(self, profile: Profile) -> None:
        self._section: ConcentrationSection = profile.require("concentration")
        super().__init__(framer(self._section.montage))
        self._patterns = profile.network("concentration", PATTERNS)
        self._svm = profile.network("concentration", SVM)
        count = len(self._section.ceilings)
        shapes = (
            self._patterns(np.zeros((1, len(self._section.montage.floors)))).shape,
            self._svm(np.zeros((1, count * len(FREQUENCIES_HZ)))).shape,
        )
        if shapes != ((1, count), (1, 1)):
            raise misfit(profile.where, "concentration")
        self._last_result = self._confirmed = False

    def judge(self, frame: Frame) -> Verdict:
        section = self._section
        if not section.usable:
            return self.undecided(Fault(frame.time, UNUSABLE))
        # Every electrode is in every pattern, so none can be spared.
        if not (good := touching(frame, section.montage)).all():
            self.forget()
            return self.undecided(Fault(frame.time, contact_fault(section.montage, good)))
        spectra = log_spectra(self._patterns(frame.filtered), frame.rate)
        score = float(self._svm(spectra.reshape(1, -1)).item())
        # A linear boundary calls half of all that it never saw concentration, a clenched jaw included.
        result = 0 < score < math.inf and bool((spectra.mean(axis=1) <= section.ceilings).all())
        if result == self._last_result:
            self._confirmed = result
        self._last_result = result
        return Verdict(frame.time, self._confirmed, score)

    def undecided(self, fault: Fault) -> Verdict:
        return Verdict(fault.time, False, 0.0, fault.cause)

    def forget(self) -> None:
        self._last_result = self._confirmed = False


def timeline(profile: Profile, recording: Recording) -> Iterator[Row]:
    for verdict in Detector(profile).replay(recording):
        yield verdict.time, (int(verdict.concentrating),)
