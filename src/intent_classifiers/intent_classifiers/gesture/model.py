"""What a gesture model supplies. Faults, commands and the report are the same for every model.

`models.GESTURE_MODELS` names two functions for each:

    fit(job: Job, labels: tuple[str, ...]) -> Fitted
    load(profile: Profile) -> Recogniser

`labels` are the gestures to tell apart, ending in unknown. Every recording of the job has the same kind
of muscle signal, and `job.base` is None or has this same model.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import dropwhile
from typing import Any, Protocol

from numpy.typing import NDArray

from heed_node.errors import HeedError
from heed_node.vocabulary import UNKNOWN
from intent_classifiers.gesture.labels import is_command
from intent_classifiers.part import Job
from signal_sync.streams import IMU
from signal_sync.window import Window


@dataclass(frozen=True)
class Verdict:
    gesture: str  # after voting and rejection
    probabilities: NDArray  # one for each of the recogniser's labels
    turn: float = 0.0  # electrodes by which the band has turned, if the model has made up for that
    evidence: NDArray | None = None  # a verifier's score for each label, if the model has asked one


class Recogniser(Protocol):
    labels: tuple[str, ...]

    def step(self, window: Window) -> Verdict:
        """Judge the next window. It has every stream of the section, finite and not frozen."""

    def reset(self) -> None:
        """Forget the past: the next window does not follow the last."""


@dataclass(frozen=True)
class Fitted:
    settings: Any  # a dataclass with `labels`; `load` reads it back with `Profile.settings`
    networks: Mapping[str, bytes]
    # For each repetition held out of training: what was cued, and its `outcome`.
    trials: Sequence[tuple[str, str]]
    uses_imu: bool = False
    remembers: bool = False  # it also learnt again from what the base profile was trained on
    scores: Mapping[str, float] = field(default_factory=dict)  # the model's own, beside those of the trials
    findings: Sequence[str] = ()


def uses_imu(job: Job) -> bool:
    return all(IMU in recording.streams for recording in job.recordings)


def require_commands(job: Job, usable: Iterable[str]) -> None:
    """`usable` are the gestures of the cues that had a sound signal."""
    if not any(map(is_command, usable)):
        raise HeedError(
            f"{job.source}: no gesture's cue has a usable signal. Check the armband, and record again."
        )


def outcome(cued: str, decided: Sequence[str], before: str = UNKNOWN) -> str:
    """What came of a cue: any wrong command, or else the right one, or else unknown.

    A decision left over from `before` the cue does not count against it.
    """
    own = dropwhile(lambda gesture: gesture == before != cued, decided)
    commands = [gesture for gesture in own if is_command(gesture)]
    return next((gesture for gesture in commands if gesture != cued), cued if commands else UNKNOWN)
