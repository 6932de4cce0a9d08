"""Judge windows with a profile's gesture model. The node and `heed predict` both run this."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from heed_node.errors import HeedError
from heed_node.vocabulary import UNKNOWN
from intent_classifiers.gesture.activity import BandFit, Workload, amplitude
from intent_classifiers.gesture.labels import is_command
from intent_classifiers.gesture.model import Recogniser, Verdict
from intent_classifiers.gesture.section import GestureSection
from intent_classifiers.gesture.signal import fault_of
from intent_classifiers.models import GESTURE_MODELS, choose
from intent_classifiers.part import Row, resolve
from intent_classifiers.profile import Profile
from signal_sync.aligner import windows_of
from signal_sync.streams import IMU, Recording
from signal_sync.window import Window

# After an interruption the model has missed how a movement began: a flick's tail can look like its opposite.
RECOVERY_S = 0.6
NOISE = 2.0  # times the strongest gesture: no arm works every muscle that hard at once


@dataclass(frozen=True)
class Judgement:
    gesture: str = UNKNOWN
    command: str = UNKNOWN
    confidence: float = 0.0
    probabilities: tuple[float, ...] = ()  # one for each label; none during a fault
    arm_busy: bool = False
    band_fits: bool = True
    fault: str = ""


class GestureClassifier:
    def __init__(self, profile: Profile) -> None:
        self._section: GestureSection = profile.require("gesture")
        self._shape = profile.manifest.window
        load = resolve(choose(GESTURE_MODELS, self._section.model, profile.where).load)
        self._recogniser: Recogniser = load(profile)
        self.labels = self._recogniser.labels
        if set(self.labels) != set(self._section.commands):
            raise HeedError(
                f"{profile.where}: 'gesture.commands' must list exactly: {', '.join(self.labels)}."
            )
        self._workload = Workload(self._section.band)
        self._fit = BandFit(self._section.band, self._shape.period)
        self._noise = NOISE * max(map(np.mean, self._section.band.patterns.values()), default=math.inf)
        self._last_time: float | None = None
        self._doubt_until = -math.inf
        self._verdict: Verdict | None = None  # the newest

    def step(self, window: Window) -> Judgement:
        if fault := fault_of(window, IMU in self._section.streams) or self._mismatch(window):
            return Judgement(fault=fault)
        assert window.muscle is not None
        amplitudes = amplitude(window.muscle)
        if amplitudes.min() > self._noise:
            return Judgement(fault="the muscle signal is noise, far stronger than any gesture")
        if self._last_time is not None and round((window.time - self._last_time) / self._shape.period) != 1:
            self._recogniser.reset()
            self._workload = Workload(self._section.band)
            self._doubt_until = window.time + RECOVERY_S
        self._last_time = window.time

        verdict = self._verdict = self._recogniser.step(window)
        if not np.isfinite(verdict.probabilities).all():
            return Judgement(fault="the model's output is not finite")
        withheld = is_command(verdict.gesture) and window.time < self._doubt_until
        gesture = UNKNOWN if withheld else verdict.gesture
        # A pose held through an interruption must not pass for the rest that gives control back.
        unproven = window.time < self._doubt_until and amplitudes.mean() >= self._section.band.busy
        busy = self._workload.step(window.time, amplitudes, is_command(gesture))
        return Judgement(
            gesture,
            self._section.commands[gesture],
            float(verdict.probabilities[self.labels.index(gesture)]),
            tuple(verdict.probabilities.tolist()),
            busy or withheld or bool(unproven),
            self._fit.step(amplitudes, turn=verdict.turn),
        )

    def _mismatch(self, window: Window) -> str:
        assert window.muscle is not None
        if window.shape != self._shape:
            return f"windows are {window.shape}, but the profile needs {self._shape}"
        return self._section.mismatch(window.muscle)


def timeline(profile: Profile, recording: Recording) -> Iterator[Row]:
    if recording.muscle is None:
        return
    profile.require("gesture").check(recording, profile.folder)
    classifier = GestureClassifier(profile)
    for window in windows_of(recording, profile.manifest.window):
        yield window.time, (classifier.step(window).gesture,)
