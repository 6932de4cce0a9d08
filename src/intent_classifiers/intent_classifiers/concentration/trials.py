"""The frames of each resting and concentrating trial, and folds that keep a trial together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from heed_node.vocabulary import CONCENTRATING, RESTING
from intent_classifiers.concentration.features import PERIOD_S, framer
from intent_classifiers.eeg.contact import touching
from intent_classifiers.eeg.frames import FRAME_S, Frame
from intent_classifiers.eeg.montage import Montage
from intent_classifiers.eeg.survey import frames_at, under
from signal_sync.streams import EEG, Recording

SETTLING_S = FRAME_S + 0.25  # until a frame holds nothing from before the pilot reacted to the cue
FOLDS = 4
LEAST_S = 8.0  # of each state


@dataclass(frozen=True, eq=False)
class Trials:
    """Each array has an entry for each frame."""

    frames: NDArray  # band-passed: frame, sample, electrode
    concentrating: NDArray[np.bool_]
    trial: NDArray[np.int_]
    times: NDArray[np.float64]

    @classmethod
    def of(cls, recordings: Sequence[Recording], montage: Montage, source: str) -> "Trials":
        trials = [trial for recording in recordings for trial in _trials(recording, montage)]
        rows = [
            (frame.filtered, state == CONCENTRATING, number, frame.time)
            for number, (state, frames) in enumerate(trials)
            for frame in frames
        ]
        for wanted in (RESTING, CONCENTRATING):
            seconds = PERIOD_S * sum(len(frames) for state, frames in trials if state == wanted)
            if seconds < LEAST_S:
                raise HeedError(
                    f"{source}: has {seconds:.0f} s of sound EEG labelled {wanted}, and concentration needs "
                    f"{LEAST_S:.0f} s. Record ten trials of 4 s of each state, with good contact."
                )
        return cls(*(np.array(column) for column in zip(*rows, strict=True)))

    @property
    def whole(self) -> bool:
        """There are enough trials of each state to hold out whole ones."""
        return all(len(set(self.trial[self.concentrating == state])) >= FOLDS for state in (False, True))

    def folds(self) -> Iterator[tuple[NDArray[np.bool_], NDArray[np.bool_]]]:
        """The frames to learn from, and those to test on. The two share no sample."""
        fold_of = np.zeros(len(self.frames), int)
        for state in (self.concentrating, ~self.concentrating):
            groups = self.trial[state] if self.whole else np.flatnonzero(state)
            _, place = np.unique(groups, return_inverse=True)
            fold_of[state] = place * FOLDS // (place.max() + 1)
        for fold in range(FOLDS):
            tested = fold_of == fold
            learnt = ~tested
            for trial in np.unique(self.trial[tested]):
                times = self.times[tested & (self.trial == trial)]
                apart = (self.times < times[0] - FRAME_S) | (self.times > times[-1] + FRAME_S)
                learnt &= apart | (self.trial != trial)
            yield learnt, tested


def _trials(recording: Recording, montage: Montage) -> Iterator[tuple[str, list[Frame]]]:
    stream, cutter = recording.streams[EEG], framer(montage)
    cutter.check(recording)
    labels = [label for label in recording.labels if label.name in (RESTING, CONCENTRATING)]
    wanted = under(labels, RESTING, stream.times) ^ under(labels, CONCENTRATING, stream.times)
    frames = [frame for frame in frames_at(cutter, stream, wanted) if touching(frame, montage).all()]
    for label in labels:
        yield label.name, [frame for frame in frames if label.start + SETTLING_S < frame.time <= label.end]
