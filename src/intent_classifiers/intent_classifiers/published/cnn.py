"""`cnn` (the DMT2017 armband project): two convolutions over the last second, pre-trained on others."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from heed_node.schema import setting
from heed_node.vocabulary import UNKNOWN
from intent_classifiers.gesture.labels import is_command
from intent_classifiers.gesture.model import Fitted, Verdict
from intent_classifiers.gesture.section import kind_of
from intent_classifiers.part import Job
from intent_classifiers.profile import Profile
from intent_classifiers.published import NETWORK
from intent_classifiers.published.examples import UNLABELLED, cut
from intent_classifiers.published.extra import require_torch
from signal_sync.rows import SLACK_S
from signal_sync.streams import MMG
from signal_sync.window import Window

SPAN_S, STEPS = 1.0, 50
EPOCHS, BATCH = 20, 64
NOISE_SHARE = 0.95  # of the published training data
SCALES = (1e-9, 1e9)


@dataclass(frozen=True)
class Settings:
    labels: tuple[str, ...]
    scale: float = setting(1.0, "The counts that the network sees as 1.", within=SCALES)

    def decide(self, probabilities: NDArray) -> str:
        return self.labels[probabilities.argmax()]


class LastSecond:
    """Channel x step at 50 Hz: the envelope of EMG, or MMG less its offset. Zero is silence in both."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._samples: NDArray[np.float32] | None = None
        self._time = -np.inf

    def read(self, window: Window) -> NDArray[np.float32] | None:
        muscle = window.muscle
        assert muscle is not None
        new = muscle.between(self._time + SLACK_S, np.inf).values
        count = round(SPAN_S * muscle.rate)
        samples = (new if self._samples is None else np.concatenate([self._samples, new]))[-count:]
        self._samples, self._time = samples, window.time
        if len(samples) < count:
            return None
        signal = samples - samples.mean(axis=0) if kind_of(muscle) == MMG else np.abs(samples)
        edges = np.arange(STEPS + 1) * count // STEPS
        sizes = np.maximum(np.diff(edges), 1).astype(np.float32)
        return np.add.reduceat(signal, edges[:-1]).T / sizes


class CnnRecogniser(LastSecond):
    def __init__(self, profile: Profile) -> None:
        super().__init__()
        self.settings = profile.settings("gesture", Settings)
        self.labels = self.settings.labels
        self._network = profile.network("gesture", NETWORK)

    def probabilities(self, seconds: NDArray) -> NDArray:
        """For each of a batch of what `read` gives."""
        return self._network.probabilities(seconds / self.settings.scale, len(self.labels))

    def step(self, window: Window) -> Verdict:
        if (second := self.read(window)) is None:
            return Verdict(UNKNOWN, np.array([label == UNKNOWN for label in self.labels], np.float32))
        probabilities = self.probabilities(second[None])[0]
        return Verdict(self.settings.decide(probabilities), probabilities)


def fit(job: Job, labels: tuple[str, ...]) -> Fitted:
    require_torch("cnn")
    from intent_classifiers.published import architectures, learning, pytorch

    repetitions = cut(job, LastSecond(), with_imu=False)
    power = np.mean([np.square(repetition.inputs).mean() for repetition in repetitions])
    settings = Settings(labels, float(np.clip(np.sqrt(power), *SCALES)))
    repetitions = [replace(r, inputs=r.inputs / settings.scale) for r in repetitions]
    targets = np.concatenate([repetition.targets(labels) for repetition in repetitions])
    lesson = learning.Lesson(
        repetitions, targets, SPAN_S, settings.decide, job.epochs or EPOCHS, BATCH, weights(targets, labels)
    )
    with pytorch.seeded(job.seed):
        network = architectures.Cnn(len(labels), *repetitions[0].inputs.shape[1:])
        if job.base:
            learning.inherit(job, network, job.base.settings("gesture", Settings).labels, labels)
            network.convolutions.requires_grad_(False)
        exported, trials = learning.learn(job, network, lesson)
    return Fitted(settings, {NETWORK: exported}, trials)


def weights(targets: NDArray, labels: Sequence[str]) -> NDArray[np.float32]:
    """For each class, so that what is no command weighs as much as it did in the published data."""
    commands = np.array([is_command(label) for label in labels])
    made = commands[targets[targets != UNLABELLED]]
    noise_weight = NOISE_SHARE / (1 - NOISE_SHARE) * made.sum() / max(1, (~made).sum())
    return np.where(commands, 1, max(1, noise_weight)).astype(np.float32)
