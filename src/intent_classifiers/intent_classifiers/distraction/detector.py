"""From the evidence for each sign to one decision. Not knowing is never attention."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.distraction._eyes.sites import FEWEST_ELECTRODES
from intent_classifiers.distraction._vetting import Distance, is_noisy
from intent_classifiers.distraction.model import PERIOD_S, RELEASE, Judge
from intent_classifiers.distraction.rhythms import Scalp
from intent_classifiers.distraction.section import DistractionSection
from intent_classifiers.eeg.classifier import EegClassifier
from intent_classifiers.eeg.contact import contact_fault, touching
from intent_classifiers.eeg.frames import Fault, Frame, Framer
from intent_classifiers.eeg.spectra import mean
from intent_classifiers.models import DISTRACTION_MODELS, choose
from intent_classifiers.network import Network
from intent_classifiers.part import Row, resolve
from intent_classifiers.profile import Profile
from signal_sync.streams import Recording

POOR_CONTACT, NO_SIGNAL = "poor_contact", "no_signal"
CALM_S = 0.5  # attention is granted only after this long without evidence against it
# A pilot who clicks by concentrating takes off with closed eyes, excused only once the camera sees them.
CAMERA_FIRST_S = 0.3
LEAST_CONTACT = 0.75  # of all electrodes
LEAST_BACK_CONTACT = 0.5  # of those at the back of the head, where closed eyes show


@dataclass(frozen=True)
class Verdict:
    time: float
    distracted: bool
    score: float  # 0 to 1; a sign is flagged from 0.5
    sign: str = ""
    fault: str = ""
    limit: str = ""  # what may go unseen for this pilot


class Detector(EegClassifier[Verdict]):
    def __init__(self, section: DistractionSection, network: Callable[[str], Network], where: str) -> None:
        super().__init__(Framer(section.montage, PERIOD_S))
        self._montage = section.montage
        self._limit, self._fault = section.limit, section.fault
        self._fewest = min(FEWEST_ELECTRODES, len(self._montage.floors)) if section.is_learnt else 0
        # Other profiles decide as they always have, unless noise has blinded them.
        self._distance = Distance(self._montage) if section.is_learnt or is_noisy(self._montage) else None
        self._back = Scalp.of(section.montage).back
        load = resolve(choose(DISTRACTION_MODELS, section.model, where).load)
        self._judge: Judge = load(section, network, where)
        self.report_contact(poor=())
        self.forget()

    @classmethod
    def load(cls, profile: Profile) -> "Detector":
        """Without a distraction part, the detector takes its baseline from the signal."""
        clicks = profile.manifest.concentration and profile.manifest.concentration.usable
        wait_s = CAMERA_FIRST_S if clicks else 0.0
        if (section := profile.manifest.distraction) is None:
            return resolve("distraction._uncalibrated:Uncalibrated")(profile.where, wait_s)
        section = replace(section, lids_wait_s=max(section.lids_wait_s, wait_s))
        return cls(section, lambda name: profile.network("distraction", name), profile.where)

    def report_contact(self, poor: Iterable[str]) -> None:
        """The electrodes that the headset itself calls poor, until the next report."""
        names = {name.casefold() for name in poor}
        self._reported_good = np.array([name.casefold() not in names for name in self._montage.floors], bool)

    def judge(self, frame: Frame) -> Verdict:
        good = touching(frame, self._montage) & self._reported_good
        if fault := self._fault or self._signal_fault(frame, good):
            self.forget()
            return Verdict(frame.time, True, 1.0, POOR_CONTACT, fault, self._limit)
        evidence = self._judge.step(frame, good, attentive=not self._sign)
        if not all(map(math.isfinite, evidence.values())):
            self.forget()
            return self.undecided(Fault(frame.time, "the distraction model gave no number"))
        sign = max(evidence, key=evidence.__getitem__)
        self._follow(sign, evidence[sign], frame.period)
        return Verdict(frame.time, bool(self._sign), _graded(evidence[sign]), self._sign, "", self._limit)

    def undecided(self, fault: Fault) -> Verdict:
        return Verdict(fault.time, True, 1.0, NO_SIGNAL, fault.cause, self._limit)

    def forget(self) -> None:
        self._judge.reset()
        self._sign, self._calm = NO_SIGNAL, 0.0

    def _signal_fault(self, frame: Frame, good: NDArray[np.bool_]) -> str:
        enough = mean(good, axis=0) >= LEAST_CONTACT and mean(good[self._back], axis=0) >= LEAST_BACK_CONTACT
        if not enough or np.count_nonzero(good) < self._fewest:
            return contact_fault(self._montage, good)
        return self._distance.step(frame, good) if self._distance else ""

    def _follow(self, sign: str, evidence: float, period: float) -> None:
        # The lower level holds only a sign that was flagged, not the wait after a fault.
        if evidence >= (1 if self._sign in ("", NO_SIGNAL) else RELEASE):
            self._sign, self._calm = sign, 0.0
        else:
            self._calm += period
            if self._calm > CALM_S:
                self._sign = ""


def _graded(evidence: float) -> float:
    """An S-curve whose tails stay apart in four decimals."""
    return 0.5 + math.atan(2 * (evidence - 1)) / math.pi


def timeline(profile: Profile, recording: Recording) -> Iterator[Row]:
    for verdict in Detector.load(profile).replay(recording):
        yield verdict.time, (int(verdict.distracted), verdict.score)
