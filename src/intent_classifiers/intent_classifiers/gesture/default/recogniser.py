"""The default model in flight."""

import numpy as np

from intent_classifiers.gesture.default.decision import Decider, Settings
from intent_classifiers.gesture.default.features import HISTORY, features
from intent_classifiers.gesture.default.frames import Frames, chained, frames_of
from intent_classifiers.gesture.model import Verdict
from intent_classifiers.profile import Profile
from signal_sync.streams import IMU
from signal_sync.window import Window

NETWORK = "committee"


class DefaultRecogniser:
    def __init__(self, profile: Profile) -> None:
        self._settings = profile.settings("gesture", Settings)
        self._network = profile.network("gesture", NETWORK)
        self._shape = profile.manifest.window
        self._with_imu = IMU in profile.require("gesture").streams
        self.labels = self._settings.labels
        self.reset()

    def reset(self) -> None:
        self._past: Frames | None = None
        self._decider = Decider(self._settings, self._shape.period)

    def step(self, window: Window) -> Verdict:
        if self._past is None:
            self._past = frames_of(window, self._with_imu, max(1, self._shape.length // self._shape.hop))
        else:
            self._past = chained([self._past[1 - HISTORY :], frames_of(window, self._with_imu)])
        newest = np.array([len(self._past) - 1])
        probabilities = self._network.probabilities(
            features(self._past, newest, self._settings.floor), len(self.labels)
        )[0]
        return Verdict(self._decider.step(probabilities), probabilities)
