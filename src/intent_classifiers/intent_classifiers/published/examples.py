"""Cut labelled recordings into what a gesture model reads, a repetition at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from heed_node.vocabulary import HOVER, UNKNOWN
from intent_classifiers.gesture.activity import amplitude
from intent_classifiers.gesture.labels import is_command, repetitions_of
from intent_classifiers.gesture.model import outcome, require_commands
from intent_classifiers.gesture.signal import is_sound
from intent_classifiers.part import Job
from signal_sync.aligner import windows_of
from signal_sync.streams import Label, Recording
from signal_sync.window import Window

UNLABELLED = -1  # a target that is not learnt from
PAUSE_S = 1.0  # of unlabelled time after a cue, which shows what the gesture's absence looks like
LETTING_GO_S = 0.2
QUIET_QUANTILE = 0.1
HELD_OUT_SHARE = 0.25


class Reader(Protocol):
    """Turns windows into a model's input, in training as in flight."""

    def read(self, window: Window) -> NDArray[np.float32] | None:
        """None until it has seen enough."""

    def reset(self) -> None:
        """The next window does not follow the last."""


@dataclass(frozen=True, eq=False)
class Repetition:
    """The windows that end in a cue, or in the pause after it."""

    recording: Recording
    cue: Label
    follows: str  # the gesture before
    times: NDArray[np.float64]
    inputs: NDArray[np.float32]
    working: NDArray[np.bool_]  # the arm is nearer to this cue's peak effort than to rest

    @property
    def cued(self) -> NDArray[np.bool_]:
        return self.times <= self.cue.end

    def targets(self, labels: Sequence[str]) -> NDArray[np.int64]:
        """A class for each window. A command is on while the arm works, and off, after a moment, is rest."""
        if not is_command(self.cue.name):
            return np.where(self.cued, labels.index(self.cue.name), UNLABELLED)
        on = self.cued & self.working
        since_on = self.times - np.maximum.accumulate(np.where(on, self.times, -np.inf))
        rest = labels.index(HOVER if HOVER in labels else UNKNOWN)
        return np.select([on, since_on > LETTING_GO_S], [labels.index(self.cue.name), rest], UNLABELLED)


def cut(job: Job, reader: Reader, with_imu: bool) -> list[Repetition]:
    repetitions: list[Repetition] = []
    for index, recording in enumerate(job.recordings):
        job.progress("cutting the recordings into windows", 0.1 * index / len(job.recordings))
        repetitions += _repetitions(recording, list(_readings(job, recording, reader, with_imu)))
    require_commands(job, (repetition.cue.name for repetition in repetitions))
    return repetitions


def hold_out(repetitions: Sequence[Repetition], span: float) -> tuple[list[Repetition], NDArray[np.bool_]]:
    """The last repetitions of each gesture, and which of all the windows share no sample with their cues.

    `span` is how many seconds an input looks back.
    """
    held_out: list[Repetition] = []
    for gesture in dict.fromkeys(repetition.cue.name for repetition in repetitions):
        own = [repetition for repetition in repetitions if repetition.cue.name == gesture]
        if len(own) > 1:
            held_out += own[-max(1, round(HELD_OUT_SHARE * len(own))) :]
    apart = [np.ones(len(repetition.times), bool) for repetition in repetitions]
    for repetition, mask in zip(repetitions, apart, strict=True):
        for cue in (other.cue for other in held_out if other.recording is repetition.recording):
            mask &= (repetition.times <= cue.start) | (repetition.times > cue.end + span)
    return held_out, np.concatenate(apart)


def trials(
    held_out: Sequence[Repetition], decide: Callable[[NDArray], Sequence[str]]
) -> list[tuple[str, str]]:
    """`decide` gives a gesture for each of a run of inputs."""
    return [(r.cue.name, outcome(r.cue.name, decide(r.inputs[r.cued]), r.follows)) for r in held_out]


def _readings(
    job: Job, recording: Recording, reader: Reader, with_imu: bool
) -> Iterator[tuple[float, NDArray, float]]:
    """Each sound window's time, input and effort."""
    last_time = -np.inf
    for window in windows_of(recording, job.window):
        if is_sound(window, with_imu):
            assert window.muscle is not None
            if window.time - last_time > 1.5 * job.window.period:
                reader.reset()
            last_time = window.time
            if (reading := reader.read(window)) is not None:
                yield window.time, reading, float(amplitude(window.muscle).mean())


def _repetitions(
    recording: Recording, readings: Sequence[tuple[float, NDArray, float]]
) -> Iterator[Repetition]:
    if not readings:
        return
    times, inputs, efforts = map(np.array, zip(*readings, strict=True))
    quiet = np.quantile(efforts, QUIET_QUANTILE)
    cues = repetitions_of(recording)
    next_starts = [*(cue.start for cue in cues[1:]), np.inf]
    for cue, follows, next_start in zip(cues, [UNKNOWN, *(c.name for c in cues)], next_starts, strict=False):
        pause_end = np.clip(next_start, cue.end, cue.end + PAUSE_S)
        first, end, last = np.searchsorted(times, (cue.start, cue.end, pause_end), side="right")
        if first < end:
            working = efforts[first:last] >= np.sqrt(quiet * efforts[first:end].max())
            yield Repetition(recording, cue, follows, times[first:last], inputs[first:last], working)
