"""What a distraction model supplies. Faults, contact, hysteresis and the report are the same for all.

`models.DISTRACTION_MODELS` names two functions for each:

    fit(job: Job, montage: Montage, attentive: Sequence[Frame]) -> Fitted
    load(section: DistractionSection, network: Callable[[str], Network], where: str) -> Judge

`attentive` is in time order; frames overlap, and the last `hop` rows of each are new. `fit` is called
twice: on part of the frames for the held-out scores, then on all of them.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.eeg.frames import FRAME_S, Frame

PERIOD_S = 10 / 128  # between decisions
RELEASE = 0.6  # attention returns once all evidence is below this
SETTLING_S = FRAME_S + 0.5  # until a frame holds nothing from before the pilot reacted to the cue
LEAST_TEST_S = 3.0  # a spell of distraction that is shorter once settled shows nothing


class Judge(Protocol):
    def step(self, frame: Frame, good: NDArray[np.bool_], attentive: bool) -> Mapping[str, float]:
        """The evidence for each sign: 0 or less is none, and from 1 it is distraction.

        `good` marks the electrodes in contact, and `attentive` is the decision on the frame before.
        """

    def reset(self) -> None:
        """The next frame does not follow the last."""


@dataclass(frozen=True)
class Fitted:
    settings: Any  # a dataclass; `load` reads it back from the section with `schema.parse`
    networks: Mapping[str, bytes]
