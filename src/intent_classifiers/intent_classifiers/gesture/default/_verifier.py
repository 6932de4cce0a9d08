"""Is this really that gesture? A test beside the classifier, which can only choose among what it was taught.

A movement's score for a gesture is a log likelihood ratio: that it is a repetition of the gesture, against
that it is some other movement of the same arm.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.gesture.default import _constants
from intent_classifiers.network import misfit
from intent_classifiers.profile import Profile

NETWORK = "verifier"
# A pattern is each channel's log power in three spans of two frames. Agreement between channels and the
# spectrum tell gestures apart within a sitting, but change too much between sittings to vouch for one.
SPANS, SPAN = 3, 2
PHASES = (3, 7, 13)  # frames from a movement's onset, at which each of a gesture's templates takes over
NEVER = -99.0  # the score where there is no template
CONTRAST = 1.2  # weighs the other movements up: what is near a gesture is likelier than a Gaussian has it

# A flick rises out of a resting arm. In frames:
PEAK, TROUGH, BACKGROUND = 3, 14, 64
MEMORY = BACKGROUND + PEAK
BACKGROUND_QUANTILE, BACKGROUND_WEIGHT = 0.3, 1.5


def patterns(power: NDArray, moments: NDArray[np.intp], floor: float) -> NDArray:
    """Moment x span x channel."""
    recent = power[np.maximum(moments[:, None] - np.arange(SPANS * SPAN), 0)]
    return np.log(recent.reshape(len(moments), SPANS, SPAN, -1).sum(axis=2) / SPAN + floor)


def loudness(power: NDArray, floor: float) -> NDArray:
    """The log amplitude of the typical channel."""
    return np.log(power + floor).sum(axis=-1) / (2 * power.shape[-1])


def surroundings(levels: NDArray, moments: NDArray[np.intp]) -> tuple[NDArray, NDArray, NDArray]:
    """The `loudness` at each moment, its rise within a second, and how loud the last five seconds were."""
    past = levels[np.maximum(moments[:, None] - np.arange(MEMORY - 1), 0)]
    past = (past[:, :-2] + past[:, 1:-1] + past[:, 2:]) / 3
    peak = past[:, :PEAK].max(axis=1)
    rank = round(BACKGROUND_QUANTILE * BACKGROUND)
    return peak, peak - past[:, :TROUGH].min(axis=1), np.partition(past, rank, axis=1)[:, rank]


@dataclass(frozen=True, eq=False)
class Verifier:
    centre: NDArray  # the mean of the gestures' patterns, flattened
    whitening: NDArray  # of such a pattern: among repetitions, and then among all movements
    templates: NDArray  # label x phase x value, whitened as repetitions
    biases: NDArray  # label x phase
    quiet: NDArray  # the `loudness` at rest; one value
    efforts: NDArray  # for each label: how far above that it peaks
    rises: NDArray  # for each label: how clearly it must stand out; NEVER where it need not

    @classmethod
    def load(cls, profile: Profile, labels: Sequence[str], channels: int) -> "Verifier":
        arrays, size, count = _constants.read(profile, NETWORK), SPANS * channels, len(labels)
        phases = (count, len(PHASES))
        shapes = [(size,), (size, 2 * size), (*phases, size), phases, (1,), (count,), (count,)]
        if [np.shape(array) for array in arrays] != shapes or not all(np.isfinite(a).all() for a in arrays):
            raise misfit(profile.where, "gesture")
        verifier = cls(*arrays)
        if not (verifier.efforts > 0).all():
            raise misfit(profile.where, "gesture")
        return verifier

    def stored(self) -> bytes:
        return _constants.stored(NETWORK, {field.name: getattr(self, field.name) for field in fields(self)})

    def scores(self, seen: NDArray) -> NDArray:
        """For each label, of `patterns` in any number of dimensions."""
        size = len(self.centre)
        white = (seen.reshape(-1, size) - self.centre) @ self.whitening
        squares = white * white
        common = CONTRAST * squares[:, size:].sum(axis=1) - squares[:, :size].sum(axis=1)
        matches = white[:, :size] @ self.templates.reshape(-1, size).T + self.biases.ravel()
        best = matches.reshape(len(white), *self.biases.shape).max(axis=2) + common[:, None] / 2
        return np.where(self.biases[:, 0] == NEVER, NEVER, best).reshape(*seen.shape[:-2], -1)

    def shortfalls(self, rise: NDArray, background: NDArray) -> NDArray:
        """Moment x label: by how much the movement fails to stand out from what the arm was doing."""
        return np.maximum(self.rises - prominence(rise, background - self.quiet, self.efforts), 0)


def prominence(rise: NDArray, background: NDArray, efforts: NDArray) -> NDArray:
    """Moment x effort. `background` is above rest."""
    return rise[:, None] - BACKGROUND_WEIGHT * np.maximum(background[:, None], 0) / efforts
