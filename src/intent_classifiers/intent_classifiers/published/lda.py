"""`lda`, the field's usual baseline: Hudgins' time-domain features, LDA, rejection and a majority vote."""

from collections import Counter, deque
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from heed_node.schema import setting
from heed_node.vocabulary import UNKNOWN
from intent_classifiers.gesture.labels import ordered
from intent_classifiers.gesture.model import Fitted, Verdict, uses_imu
from intent_classifiers.gesture.section import kind_of
from intent_classifiers.part import Job
from intent_classifiers.profile import Profile
from intent_classifiers.published import NETWORK
from intent_classifiers.published.examples import UNLABELLED, cut, hold_out, trials
from signal_sync.streams import IMU, MMG
from signal_sync.window import ACCELERATION_COLUMNS, ARM_GYRO_COLUMNS, Window

SPAN_S = 0.2
SHRINKAGE = 0.01  # keeps a dead channel from making the covariance singular


@dataclass(frozen=True)
class Settings:
    classes: tuple[str, ...]  # of the network, which lacks unknown if there was none to learn from
    confidence: float = setting(0.9, "A less probable gesture is rejected.", within=(0, 1))
    votes: int = setting(5, "Windows, of which a gesture must win most.", within=(1, 100))

    @property
    def labels(self) -> tuple[str, ...]:
        return ordered(self.classes)


class Features:
    def __init__(self, with_imu: bool) -> None:
        self._with_imu = with_imu

    def read(self, window: Window) -> NDArray[np.float32]:
        """Each channel's mean absolute value, waveform length, zero crossings and slope sign changes."""
        assert window.muscle is not None
        samples = window.muscle.values[-max(3, round(SPAN_S * window.muscle.rate)) :]
        if kind_of(window.muscle) == MMG:
            samples = samples - samples.mean(axis=0)
        slopes = np.diff(samples, axis=0)
        columns = [np.abs(samples), np.abs(slopes), *(run[1:] * run[:-1] < 0 for run in (samples, slopes))]
        if self._with_imu:
            rows = window.rows[-round(SPAN_S * window.shape.rate) :]
            columns += [rows[:, ARM_GYRO_COLUMNS], rows[:, ACCELERATION_COLUMNS]]
        return np.concatenate([column.mean(axis=0, dtype=np.float32) for column in columns])

    def reset(self) -> None:
        """Each window stands alone."""


class Ballot:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._votes: deque[str] = deque(maxlen=settings.votes)

    def decide(self, probabilities: NDArray) -> str:
        confident = probabilities.max() >= self._settings.confidence
        self._votes.append(self._settings.classes[probabilities.argmax()] if confident else UNKNOWN)
        winner, votes = Counter(self._votes).most_common(1)[0]
        return winner if votes > self._settings.votes / 2 else UNKNOWN


class LdaRecogniser:
    def __init__(self, profile: Profile) -> None:
        self._settings = profile.settings("gesture", Settings)
        self._network = profile.network("gesture", NETWORK)
        self._features = Features(IMU in profile.require("gesture").streams)
        self.labels = self._settings.labels
        self.reset()

    def reset(self) -> None:
        self._ballot = Ballot(self._settings)

    def step(self, window: Window) -> Verdict:
        classes = self._settings.classes
        probabilities = self._network.probabilities(self._features.read(window)[None], len(classes))[0]
        by_name = dict(zip(classes, probabilities, strict=True))
        return Verdict(self._ballot.decide(probabilities), np.array([by_name.get(n, 0) for n in self.labels]))


def fit(job: Job, labels: tuple[str, ...]) -> Fitted:
    """It keeps nothing of `job.base`: the baseline is simply trained again."""
    from intent_classifiers.export import from_sklearn

    with_imu = uses_imu(job)
    repetitions = cut(job, Features(with_imu), with_imu)
    inputs = np.concatenate([repetition.inputs for repetition in repetitions])
    targets = np.concatenate([repetition.targets(labels) for repetition in repetitions])
    held_out, apart = hold_out(repetitions, SPAN_S)

    def learnt(chosen: NDArray[np.bool_]) -> tuple[Any, Settings]:
        chosen = chosen & (targets != UNLABELLED)
        classes = np.unique(targets[chosen])
        if not 1 < len(classes) < chosen.sum():
            raise HeedError(f"{job.source}: has too little to tell apart. Record rest (hover) as well.")
        return _discriminant(inputs[chosen], targets[chosen]), Settings(tuple(labels[i] for i in classes))

    trial, trial_settings = learnt(apart)
    results = trials(held_out, lambda run: [*map(Ballot(trial_settings).decide, trial.predict_proba(run))])
    model, settings = learnt(np.ones_like(apart))
    return Fitted(settings, {NETWORK: from_sklearn(model, inputs)}, results, with_imu)


def _discriminant(inputs: NDArray, targets: NDArray) -> Any:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    discriminant = LinearDiscriminantAnalysis("lsqr", shrinkage=SHRINKAGE)
    return make_pipeline(StandardScaler(), discriminant).fit(inputs.astype(float), targets)
