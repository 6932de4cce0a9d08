"""What a gesture model supplies. Faults, commands and the report are the same for every model.

`models.GESTURE_MODELS` names two functions for each:

    fit(job: Job, labels: tuple[str, ...]) -> Fitted
    load(profile: Profile) -> Recogniser

`labels` are the gestures to tell apart, ending in unknown. `job.base` is None, or has this same model.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from numpy.typing import NDArray

from signal_sync.window import Window


@dataclass(frozen=True)
class Verdict:
    gesture: str  # after voting and rejection
    probabilities: NDArray  # one for each of the recogniser's labels


class Recogniser(Protocol):
    labels: tuple[str, ...]

    def step(self, window: Window) -> Verdict:
        """Judge the next window. It has every stream of the section, finite and not frozen."""

    def reset(self) -> None:
        """Forget the past: the next window does not follow the last."""


@dataclass(frozen=True)
class Fitted:
    settings: Any  # a dataclass; `load` reads it back from the section with `schema.parse`
    networks: Mapping[str, bytes]
    # For each repetition held out of training: what was cued, and what was decided (unknown if nothing).
    trials: Sequence[tuple[str, str]]
    uses_imu: bool = False
