"""`lstm` (Datta, 2022): a gesture for every row of a window, and the commonest wins."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from heed_node.vocabulary import UNKNOWN
from intent_classifiers.gesture.model import Fitted, Verdict, uses_imu
from intent_classifiers.network import misfit
from intent_classifiers.part import Job
from intent_classifiers.profile import Profile
from intent_classifiers.published import NETWORK
from intent_classifiers.published.examples import UNLABELLED, Repetition, cut
from intent_classifiers.published.extra import require_torch
from intent_classifiers.published.scaling import Scaling
from signal_sync import window as layout
from signal_sync.window import COLUMNS, Window, WindowShape

EPOCHS, BATCH = 200, 32
_PATIENCE = 8  # epochs
HEADSET_KINDS = (layout.EEG_COLUMNS, layout.HEAD_GYRO_COLUMNS)
IMU_KINDS = (layout.QUATERNION_COLUMNS, layout.ARM_GYRO_COLUMNS, layout.ACCELERATION_COLUMNS)
HEADSET_COLUMNS = slice(HEADSET_KINDS[0].start, HEADSET_KINDS[-1].stop)


@dataclass(frozen=True)
class Settings:
    labels: tuple[str, ...]
    scaling: Scaling
    epochs: int | None = None  # that it was trained for

    def scaled(self, rows: NDArray) -> NDArray[np.float32]:
        return np.clip(self.scaling(rows), 0, 1)

    def decide(self, steps: NDArray) -> str:
        """The commonest step, if two of the first, the middle and the last agree with it."""
        winners = steps.argmax(axis=1)
        commonest = np.bincount(winners).argmax()
        agreeing = (winners[[0, len(winners) // 2, -1]] == commonest).sum()
        return self.labels[commonest] if agreeing >= 2 else UNKNOWN


class Rows:
    def read(self, window: Window) -> NDArray[np.float32]:
        # The arm's signals have been vouched for. A broken headset is the distraction detector's to report.
        return np.nan_to_num(window.rows, nan=0, posinf=0, neginf=0)

    def reset(self) -> None:
        """Each window stands alone."""


class LstmRecogniser(Rows):
    def __init__(self, profile: Profile) -> None:
        self._settings = profile.settings("gesture", Settings)
        self._network = profile.network("gesture", NETWORK)
        self.labels = self._settings.labels
        length = profile.manifest.window.length
        output = self._network(np.zeros((1, length, len(COLUMNS))))
        if np.shape(output) != (1, length, len(self.labels)) or not self._settings.scaling.fits(len(COLUMNS)):
            raise misfit(profile.where, "gesture")

    def step(self, window: Window) -> Verdict:
        steps = self._network(self._settings.scaled(self.read(window))[None])[0]
        return Verdict(self._settings.decide(steps), steps.mean(axis=0))


def fit(job: Job, labels: tuple[str, ...]) -> Fitted:
    require_torch("lstm")
    from intent_classifiers.published import architectures, learning, pytorch

    with_imu = uses_imu(job)
    repetitions = cut(job, Rows(), with_imu)
    kinds = (*HEADSET_KINDS, layout.ENVELOPE_COLUMNS, *(IMU_KINDS if with_imu else ()))
    newest_rows = np.concatenate([r.inputs[:, -job.window.hop :] for r in repetitions])
    settings = Settings(labels, Scaling.of(newest_rows.reshape(-1, len(COLUMNS)), kinds))
    for repetition in repetitions:
        # A profile may be flown with no headset, so every other window is learnt without one.
        repetition.inputs[::2, :, HEADSET_COLUMNS] = 0
    repetitions = [replace(r, inputs=settings.scaled(r.inputs)) for r in repetitions]
    targets = np.concatenate([row_targets(r, labels, job.window) for r in repetitions])
    lesson = learning.Lesson(repetitions, targets, job.window.span, settings.decide, EPOCHS, BATCH)
    lesson = replace(lesson, epochs=job.epochs) if job.epochs else replace(lesson, patience=_PATIENCE)
    with pytorch.seeded(job.seed):
        network = architectures.Lstm(len(labels))
        if job.base:
            learning.inherit(job, network, job.base.settings("gesture", Settings).labels, labels)
        exported, trials, epochs = learning._learn(job, network, lesson)
    return Fitted(replace(settings, epochs=epochs), {NETWORK: exported}, trials, with_imu)


def row_targets(repetition: Repetition, labels: Sequence[str], shape: WindowShape) -> NDArray[np.int64]:
    """Window x row. A row belongs to the label where start < time <= end."""
    times = repetition.times[:, None] + np.arange(1 - shape.length, 1) / shape.rate
    first, last = float(times[0, 0]), float(times[-1, -1])
    targets = np.full(times.shape, UNLABELLED, np.int64)
    for label in repetition.recording.labels:
        if label.start < last and first <= label.end and label.name in labels:
            targets[(label.start < times) & (times <= label.end)] = labels.index(label.name)
    return targets
