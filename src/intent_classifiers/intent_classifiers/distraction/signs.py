"""`signs`: closed eyes, workload and a turned head, by fixed weights against the attentive level."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from heed_node import schema, vocabulary
from intent_classifiers.distraction.baseline import Baseline
from intent_classifiers.distraction.head import Head
from intent_classifiers.distraction.model import Fitted
from intent_classifiers.distraction.rhythms import FEATURES, Scalp, features
from intent_classifiers.distraction.section import DistractionSection
from intent_classifiers.eeg.contact import touching
from intent_classifiers.eeg.frames import Frame
from intent_classifiers.eeg.linear import linear_network
from intent_classifiers.eeg.montage import Montage
from intent_classifiers.network import Network, misfit
from intent_classifiers.part import Job


@dataclass(frozen=True)
class Sign:
    name: str
    weights: tuple[float, ...]  # of FEATURES
    smoothing: float  # s
    spreads: float  # its threshold, in attentive standard deviations


# Alpha at the back of the head rises when the eyes close.
EYES_CLOSED = Sign(vocabulary.EYES_CLOSED, (1.0, -0.5, 0.0, 0.0), smoothing=0.6, spreads=2.3)
# A second task lowers it, raises frontal theta and draws glances. That is faint, and so slow to show.
WORKLOAD = Sign(vocabulary.WORKLOAD, (-1.0, 0.5, 0.5, 0.3), smoothing=6.0, spreads=3.0)
SIGNS = (EYES_CLOSED, WORKLOAD)
HEAD_TURNED = "head_turned"
NETWORK = "signs"
# Natural logs of power. Days differ by more than a steady calibration shows, and a restless one
# must not hide closed eyes.
THRESHOLDS = (0.9, 1.6)
SUSPECT_WORKLOAD = 0.3  # too little to flag, and too much to learn from as attention
MOST_EVIDENCE = 2.5  # of one frame, so that neither an artefact nor a long distraction lingers
LEAST_EVIDENCE = -0.5  # or a spell of closed eyes would hide the workload after it
SPREAD_PER_MAD = 1.4826
LEAST_GYRO_NOISE = 1.0  # counts


@dataclass(frozen=True)
class Settings:
    usual: tuple[float, ...]  # each of FEATURES while attentive
    gyro_noise: float = schema.setting(LEAST_GYRO_NOISE, "Counts.", within=(LEAST_GYRO_NOISE, 1e9))


class Signs:
    def __init__(self, montage: Montage, settings: Settings, network: Network) -> None:
        self._scalp, self._usual, self._network = Scalp.of(montage), np.array(settings.usual), network
        self._head = Head(settings.gyro_noise)
        self._baseline = Baseline(len(SIGNS))
        self._smoothing = np.array([sign.smoothing for sign in SIGNS])
        self._smoothed: NDArray = np.zeros(len(SIGNS))
        self._after_break = True

    def step(self, frame: Frame, good: NDArray[np.bool_], attentive: bool) -> dict[str, float]:
        change = features(frame, self._scalp, good) - self._usual
        change[np.isnan(change)] = 0
        evidence = self._network(change[None])[0].clip(-MOST_EVIDENCE, MOST_EVIDENCE)
        today = evidence - self._baseline.level
        if self._after_break:
            # One frame can show closed eyes. It says next to nothing of workload, which outlasts a break.
            self._smoothed[0], self._after_break = today[0], False
        # The floor comes first: a score that stood still would be taken for a stuck detector.
        self._smoothed = np.maximum(self._smoothed, LEAST_EVIDENCE)
        self._smoothed += (today - self._smoothed) * frame.period / self._smoothing
        eyes, workload = self._smoothed.tolist()
        if attentive and workload < SUSPECT_WORKLOAD:
            self._baseline.learn(evidence, frame.period)
        else:
            self._baseline.interrupt()
        head = self._head.step(frame) if frame.gyro.size else 0.0
        # Attentive pilots have bursts of alpha and move their heads. These two signs count only from
        # half their threshold, or they would drown the workload in the score.
        return {EYES_CLOSED.name: 2 * eyes - 1, WORKLOAD.name: workload, HEAD_TURNED: 2 * head - 1}

    def reset(self) -> None:
        self._after_break = True
        self._baseline.interrupt()


def load(section: DistractionSection, network: Callable[[str], Network], where: str) -> Signs:
    settings = schema.parse(Settings, section.settings, f"{where}: distraction.settings")
    signs = network(NETWORK)
    if len(settings.usual) != len(FEATURES) or signs([settings.usual]).shape != (1, len(SIGNS)):
        raise misfit(where, "distraction")
    return Signs(section.montage, settings, signs)


def fit(_job: Job, montage: Montage, attentive: Sequence[Frame]) -> Fitted:
    """Only attentive time is learnt from: a few spells of distraction would teach their drift instead."""
    scalp = Scalp.of(montage)
    table = np.ma.masked_invalid([features(frame, scalp, touching(frame, montage)) for frame in attentive])
    usual = np.ma.median(table, axis=0).filled(0.0)
    changes = (table - usual).filled(0.0)
    period = attentive[0].period
    weights = np.transpose([np.divide(sign.weights, _threshold(sign, changes, period)) for sign in SIGNS])
    network = linear_network(weights, -np.median(changes @ weights, axis=0), changes)
    noise = np.median([frame.gyro.std(axis=0).max(initial=LEAST_GYRO_NOISE) for frame in attentive])
    return Fitted(Settings(tuple(usual.tolist()), float(noise)), {NETWORK: network})


def _threshold(sign: Sign, changes: NDArray, period: float) -> float:
    gain = period / sign.smoothing
    smoothed = np.convolve(changes @ sign.weights, gain * (1 - gain) ** np.arange(round(5 / gain)))
    smoothed = smoothed[: len(changes)]
    spread = SPREAD_PER_MAD * np.median(np.abs(smoothed - np.median(smoothed)))
    return float(np.clip(sign.spreads * spread, *THRESHOLDS))
