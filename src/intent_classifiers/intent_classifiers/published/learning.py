"""How the two published gesture networks are trained, tested and adapted."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.typing import NDArray

from heed_node.errors import HeedError
from intent_classifiers.part import Job
from intent_classifiers.published import NETWORK, pytorch
from intent_classifiers.published.examples import UNLABELLED, Repetition, hold_out, trials

# Of the epochs. Calibration is too short to lose a quarter of it, and training too slow to do twice.
SHARE_AFTER_TEST = 0.2


@dataclass(frozen=True)
class Lesson:
    repetitions: Sequence[Repetition]
    targets: NDArray[np.int64]  # for every window of the repetitions, in order
    span: float  # seconds that an input looks back
    decide: Callable[[NDArray], str]  # the gesture, from the probabilities for one input
    epochs: int
    batch: int
    class_weights: NDArray[np.float32] | None = None
    patience: int | None = None  # it stops early after this many epochs with no gain on what is held out


def _never() -> bool:
    return False


class _Convergence:
    """Called after each epoch, it says whether the share of right answers has stopped growing."""

    def __init__(self, network: torch.nn.Module, inputs: NDArray, targets: NDArray, patience: int) -> None:
        self._network, self._inputs, self._targets, self._patience = network, inputs, targets, patience
        self.shares: list[float] = []

    def __call__(self) -> bool:
        answers = pytorch.predict(self._network, self._inputs).argmax(axis=-1)
        self.shares.append(float((answers == self._targets)[self._targets != UNLABELLED].mean()))
        return len(self.shares) - 1 - int(np.argmax(self.shares)) >= self._patience


def learn(job: Job, network: torch.nn.Module, lesson: Lesson) -> tuple[bytes, list[tuple[str, str]]]:
    """The ONNX network, and its trials on repetitions that only join the training after their test."""
    return _learn(job, network, lesson)[:2]


def _learn(job: Job, network: torch.nn.Module, lesson: Lesson) -> tuple[bytes, list[tuple[str, str]], int]:
    """And how many epochs that took."""
    inputs = np.concatenate([repetition.inputs for repetition in lesson.repetitions])
    labelled = (lesson.targets != UNLABELLED).reshape(len(inputs), -1).any(axis=1)
    held_out, apart = hold_out(lesson.repetitions, lesson.span)
    late = min(math.ceil(SHARE_AFTER_TEST * lesson.epochs), lesson.epochs - 1)
    weights = None if lesson.class_weights is None else torch.tensor(lesson.class_weights)
    entropy = torch.nn.CrossEntropyLoss(weights, ignore_index=UNLABELLED)

    def train(chosen: NDArray[np.bool_], done: int, epochs: int, is_done: Callable[[], bool]) -> int:
        return pytorch.train(
            network,
            inputs[chosen],
            lesson.targets[chosen],
            lambda logits, targets: entropy(logits.flatten(end_dim=-2), targets.flatten()),
            epochs=epochs if chosen.any() else 0,
            batch=lesson.batch,
            progress=lambda share: job.progress(
                f"learning the gestures in {'up to ' * bool(lesson.patience)}{lesson.epochs} epochs",
                0.1 + 0.9 * (done + share * epochs) / lesson.epochs,
            ),
            is_done=is_done,
        )

    has_converged: Callable[[], bool] = _never
    if lesson.patience and (unseen := labelled & ~apart).any():
        has_converged = _Convergence(network, inputs[unseen], lesson.targets[unseen], lesson.patience)
    classifier = torch.nn.Sequential(network, torch.nn.Softmax(dim=-1))
    early = train(labelled & apart, 0, lesson.epochs - late, has_converged)
    results = trials(held_out, lambda run: [*map(lesson.decide, pytorch.predict(classifier, run))])
    if early:
        late = math.ceil(late * early / (lesson.epochs - late))
    epochs = early + train(labelled, early, late, _never)
    return pytorch.export(classifier, inputs), results, epochs


def inherit(job: Job, network: torch.nn.Module, before: Sequence[str], labels: Sequence[str]) -> None:
    """Start from the weights of `job.base`, whose gestures were `before`. A new gesture starts afresh."""
    assert job.base is not None
    where = f"{job.base.folder}/gesture.{NETWORK}.onnx"
    job.base.network("gesture", NETWORK)  # says why, if the file is missing
    weights = pytorch.weights_of(job.base.networks("gesture")[NETWORK], where)
    for name, own in network.state_dict().items():
        by_gesture = name.startswith("output.")
        theirs = weights.get(f"0.{name}")  # as `learn` exports it, first in a sequence
        if theirs is None or theirs.shape != ((len(before), *own.shape[1:]) if by_gesture else own.shape):
            raise HeedError(f"{where}: is not the network that its profile names. Train without --from.")
        if by_gesture:
            for label in set(labels) & set(before):
                own[labels.index(label)] = theirs[before.index(label)]
        else:
            own.copy_(theirs)
