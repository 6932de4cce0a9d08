"""What one of the committee, with a verifier of its own, makes of the repetitions that neither has seen."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from heed_node.vocabulary import UNKNOWN
from intent_classifiers.gesture.default._evidence import evidence_in
from intent_classifiers.gesture.default._verifier import Verifier
from intent_classifiers.gesture.default.decision import Decider, Settings
from intent_classifiers.gesture.default.features import _lasting_features
from intent_classifiers.gesture.default.frames import Frames, chained
from intent_classifiers.gesture.default.perceptron import Perceptron
from intent_classifiers.gesture.default.repetitions import Repetition
from intent_classifiers.gesture.default.ring import _turned
from intent_classifiers.gesture.labels import is_command
from intent_classifiers.gesture.model import outcome

# Two minutes of other use cannot show one false command in six, so they are played again as another task
# might have been: on muscles a little further round (in electrodes), and softer or harder.
VARIATIONS = [(turn, strength) for turn in (-1.0, -0.5, 0.0, 0.5, 1.0) for strength in (0.7, 1.0, 1.4)]


class Hearing:
    def __init__(
        self,
        member: Perceptron,
        verifier: Verifier,
        unseen: Sequence[Repetition],
        settings: Settings,
        period: float,
    ) -> None:
        self._member, self._verifier, self._settings, self._period = member, verifier, settings, period
        # Other use goes last, so that no gesture starts from a busy arm that it never had.
        self._unseen = sorted(unseen, key=lambda r: r.gesture == UNKNOWN)
        self._outputs = self._heard(chained([r.frames for r in self._unseen]))
        other = [r.frames for r in unseen if r.gesture == UNKNOWN]
        heard = [*map(self._heard, _variations(chained(other)))] if other else []
        self.other_use_s = period * sum(len(probabilities) for probabilities, _ in heard)
        # Each command that the network gives in that time, and the highest margin that it would pass.
        self.near_misses = [bid[1:] for outputs in heard for bid in self._bids(*outputs)]

    def trials(self, settings: Settings) -> Iterator[tuple[str, str]]:
        decider = Decider(settings, self._period)
        decided = [*map(decider.step, *self._outputs)]
        for repetition, start in self._starts():
            before = decided[start - 1] if start else UNKNOWN
            own = repetition.without_hangover(decided[start:][: len(repetition.frames)])
            yield repetition.gesture, outcome(repetition.gesture, own, before)

    def passes(self) -> Iterator[tuple[str, float]]:
        """For each gesture that the network named, the highest margin at which it would be obeyed."""
        bids = list(self._bids(*self._outputs))
        for repetition, start in self._starts():
            end = start + len(repetition.frames)
            if own := [
                margin for at, name, margin in bids if start <= at < end and name == repetition.gesture
            ]:
                yield repetition.gesture, max(own)

    def _starts(self) -> Iterator[tuple[Repetition, int]]:
        starts = np.cumsum([0, *(len(repetition.frames) for repetition in self._unseen)]).tolist()
        return zip(self._unseen, starts, strict=False)

    def _heard(self, frames: Frames) -> tuple[NDArray, NDArray]:
        moments, floor = np.arange(len(frames)), self._settings.floor
        probabilities = self._member(_lasting_features(frames, moments, floor))
        return probabilities, evidence_in(self._verifier, frames.power, floor, moments)

    def _bids(self, probabilities: NDArray, evidence: NDArray) -> Iterator[tuple[int, str, float]]:
        """Each command that the network alone would give: its best moment, and the evidence then."""
        settings = self._settings
        decided = [*map(Decider(settings, self._period).step, probabilities)]
        start = 0
        for end in range(1, len(decided) + 1):
            if end == len(decided) or decided[end] != decided[start]:
                if is_command(decided[start]):
                    index = settings.labels.index(decided[start])
                    named = probabilities[start:end, index] >= settings.likely
                    scores = np.where(named, evidence[start:end, index], -np.inf)
                    yield start + int(scores.argmax()), decided[start], float(scores.max())
                start = end


def _variations(frames: Frames) -> Iterator[Frames]:
    is_ring = not frames.offsets.size
    for turn, strength in VARIATIONS:
        if is_ring or not turn:
            yield replace(frames, bands=_turned(frames, turn).bands * np.float32(strength**2))
