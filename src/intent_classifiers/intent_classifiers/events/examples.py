"""What a model learns from, and how some of it is held out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from intent_classifiers.eeg.frames import Fault
from intent_classifiers.eeg.montage import Montage
from intent_classifiers.eeg.survey import under
from intent_classifiers.events.windows import PERIOD_S, WINDOW_S, Features, Windows, framer
from signal_sync.streams import EEG, Recording

LEAST_S = 15.0
FOLDS = 4
STRETCH_S = 20.0
CHECKED = 256  # examples on which an ONNX network must match its source


@dataclass(frozen=True, eq=False)
class Examples:
    """A row for each decision, in time order."""

    inputs: NDArray[np.float32]
    events: NDArray[np.bool_]  # a column for each; true while it goes on

    @classmethod
    def of(
        cls, recordings: Sequence[Recording], montage: Montage, features: Features, labels: Sequence[str]
    ) -> "Examples":
        inputs: list[NDArray] = []
        events = []
        for recording in recordings:
            rows = dict(_inputs(recording, montage, features))
            inputs += rows.values()
            events.append(np.transpose([under(recording.labels, name, np.array([*rows])) for name in labels]))
        if (seconds := len(inputs) * PERIOD_S) < LEAST_S:
            raise HeedError(
                f"{', '.join(r.source for r in recordings)}: has {seconds:.0f} s of sound EEG, and events "
                f"need {LEAST_S:.0f} s. Record some minutes, with good contact."
            )
        return cls(np.array(inputs), np.concatenate(events))

    @property
    def varying(self) -> NDArray[np.bool_]:
        """The events that both happen and do not."""
        return np.logical_and(self.events.any(axis=0), ~self.events.all(axis=0))

    @property
    def samples(self) -> NDArray[np.float32]:
        return self.inputs[:: max(1, len(self.inputs) // CHECKED)]

    @property
    def scale(self) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """The mean and the standard deviation, for each place on the inputs' last axis."""
        columns = self.inputs.reshape(-1, self.inputs.shape[-1])
        centre, spread = columns.mean(axis=0, dtype=float), columns.std(axis=0, dtype=float)
        return centre.astype(np.float32), np.where(spread > 0, spread, 1).astype(np.float32)

    def rows(self, chosen: NDArray | slice) -> "Examples":
        return Examples(self.inputs[chosen], self.events[chosen])

    def only(self, events: NDArray[np.bool_]) -> "Examples":
        return Examples(self.inputs, self.events[:, events])

    def folds(self) -> list[tuple[NDArray[np.bool_], NDArray[np.bool_]]]:
        """The rows to learn from, and every fourth stretch to test on. Their windows share no sample."""
        count = len(self.inputs)
        stretches = FOLDS * max(1, round(count * PERIOD_S / STRETCH_S / FOLDS))
        cuts = np.arange(1, stretches) * count // stretches
        # A cut moves to the start of an event nearby, to keep a trial whole.
        onsets = np.flatnonzero((self.events[1:] & ~self.events[:-1]).any(axis=1)) + 1
        if len(onsets):
            nearest = onsets[np.abs(onsets - cuts[:, None]).argmin(axis=1)]
            cuts = np.where(np.abs(nearest - cuts) < count / stretches / 4, nearest, cuts)
        fold_of = np.searchsorted(cuts, np.arange(count), side="right") % FOLDS
        reach = np.ones(2 * round(WINDOW_S / PERIOD_S) + 3)
        return [(np.convolve(fold_of == fold, reach, "same") == 0, fold_of == fold) for fold in range(FOLDS)]


def _inputs(recording: Recording, montage: Montage, features: Features) -> Iterator[tuple[float, NDArray]]:
    stream, cutter, windows = recording.streams[EEG], framer(montage), Windows(montage)
    cutter.check(recording)
    for frame in cutter.add(stream):
        if isinstance(frame, Fault):
            windows.forget()
        elif not isinstance(window := windows.step(frame), Fault):
            yield frame.time, features(window).astype(np.float32)
