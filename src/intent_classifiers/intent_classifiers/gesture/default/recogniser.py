"""The default model in flight."""

import numpy as np

from heed_node.errors import HeedError
from intent_classifiers.gesture.default._evidence import Witness
from intent_classifiers.gesture.default._placement import possible_turns
from intent_classifiers.gesture.default._verifier import Verifier
from intent_classifiers.gesture.default.decision import Decider, Settings
from intent_classifiers.gesture.default.features import HISTORY, _lasting_features, features
from intent_classifiers.gesture.default.frames import Frames, chained, frames_of
from intent_classifiers.gesture.default.ring import _turned
from intent_classifiers.gesture.labels import is_command
from intent_classifiers.gesture.model import Verdict
from intent_classifiers.profile import Profile
from signal_sync.streams import EMG, IMU
from signal_sync.window import Window

NETWORK = "committee"


class DefaultRecogniser:
    def __init__(self, profile: Profile) -> None:
        self._settings = profile.settings("gesture", Settings)
        self._network = profile.network("gesture", NETWORK)
        self._shape = profile.manifest.window
        self._with_imu = IMU in profile.require("gesture").streams
        self.labels = self._settings.labels
        self._witness = _witness(profile, self._settings) if self._settings.margins else None
        self.reset()

    def reset(self) -> None:
        self._past: Frames | None = None
        self._decider = Decider(self._settings, self._shape.period)
        if self._witness:
            self._witness.reset()

    def step(self, window: Window) -> Verdict:
        if self._past is None:
            new = self._past = frames_of(
                window, self._with_imu, max(1, self._shape.length // self._shape.hop)
            )
        else:
            new = frames_of(window, self._with_imu)
            self._past = chained([self._past[1 - HISTORY :], new])
        turn = self._witness.placement.turn if self._witness else 0.0
        rows = (_lasting_features if self._witness else features)(
            _turned(self._past, -turn), np.array([len(self._past) - 1]), self._settings.floor
        )
        probabilities = self._network.probabilities(rows, len(self.labels))[0]
        evidence = None
        if self._witness:
            evidence = self._witness.step(new.power, needed=is_command(self.labels[probabilities.argmax()]))
        return Verdict(self._decider.step(probabilities, evidence), probabilities, turn, evidence)


def _witness(profile: Profile, settings: Settings) -> Witness:
    commands = [*filter(is_command, settings.labels)]
    if set(settings.margins) != set(commands):
        raise HeedError(
            f"{profile.where}: 'gesture.settings.margins' must list exactly: {', '.join(commands)}."
        )
    section = profile.require("gesture")
    channels = len(section.band.quiet)
    turns = possible_turns(channels, EMG in section.streams, IMU in section.streams)
    margins = [settings.margins.get(label, 0.0) for label in settings.labels]
    return Witness(
        Verifier.load(profile, settings.labels, channels), settings.floor, margins, turns, channels
    )
