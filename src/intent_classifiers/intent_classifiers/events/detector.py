"""A probability for each event, from the newest window."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import dropwhile

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.eeg.classifier import EegClassifier
from intent_classifiers.eeg.frames import FILLING, Fault, Frame
from intent_classifiers.events.section import EventsSection
from intent_classifiers.events.windows import Features, Windows, framer
from intent_classifiers.models import EVENT_MODELS, choose
from intent_classifiers.part import Row, resolve
from intent_classifiers.profile import Profile
from signal_sync.streams import Recording

NETWORK = "model"


@dataclass(frozen=True)
class Verdict:
    time: float
    probabilities: dict[str, float] = field(default_factory=dict)  # by label; none during a fault
    fault: str = ""


class Detector(EegClassifier[Verdict]):
    def __init__(self, profile: Profile) -> None:
        section: EventsSection = profile.require("events")
        super().__init__(framer(section.montage))
        model = choose(EVENT_MODELS, section.model, profile.where)
        self._labels, self._windows = section.labels, Windows(section.montage)
        self._features: Features = resolve(model.load)(section.montage)
        self._network = profile.network("events", NETWORK)
        self._probabilities(self._windows.silence)  # to refuse a misfit now, not in flight

    def judge(self, frame: Frame) -> Verdict:
        window = self._windows.step(frame)
        if isinstance(window, Fault):
            return self.undecided(window)
        probabilities = self._probabilities(window)
        if not np.isfinite(probabilities).all():
            return self.undecided(Fault(frame.time, "the event model gave no number"))
        return Verdict(frame.time, dict(zip(self._labels, probabilities.clip(0, 1).tolist(), strict=True)))

    def undecided(self, fault: Fault) -> Verdict:
        return Verdict(fault.time, fault=fault.cause)

    def forget(self) -> None:
        self._windows.forget()

    def _probabilities(self, window: NDArray) -> NDArray:
        return self._network.probabilities(self._features(window)[None], len(self._labels))[0]


def timeline(profile: Profile, recording: Recording) -> Iterator[Row]:
    labels = profile.require("events").labels
    for verdict in dropwhile(lambda verdict: verdict.fault == FILLING, Detector(profile).replay(recording)):
        yield verdict.time, [verdict.probabilities.get(label, math.nan) for label in labels]
