"""Hold a baseline against other people's EEG, and the live signal against its baseline."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from statistics import median

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.distraction._eyes.measures import Run
from intent_classifiers.distraction._eyes.shipped import eyes_model
from intent_classifiers.distraction._eyes.sites import FEWEST_ELECTRODES
from intent_classifiers.eeg.contact import noise_floors
from intent_classifiers.eeg.frames import Frame
from intent_classifiers.eeg.montage import Montage

FAINTEST = 0.01  # times the power of other people's usual electrode
NOISIEST = 8.0  # times that of their loudest; white noise of about 40 uV reaches it
RATIOS = (1 / 6, 15.0)  # of the noise power to the baseline's; real takes reached 1/3 and, for a moment, 14
DISTANCE_S = 1.0


@dataclass(frozen=True, eq=False)
class Vetting:
    """Of the electrodes of a baseline."""

    sound: NDArray[np.bool_]
    noisy: tuple[str, ...]
    dead: tuple[str, ...]

    @classmethod
    def of(cls, montage: Montage, frames: Sequence[Frame], absent: Sequence[str] = ()) -> "Vetting":
        """`absent` names the headset's electrodes that did not even get into the montage."""
        facts, bands = eyes_model().facts, Run.of(frames).usual_bands().T
        noisy = (bands / facts.loudest_bands).max(axis=1) > NOISIEST
        dead = (bands / facts.usual_bands).max(axis=1) < FAINTEST
        names = montage.electrodes
        return cls(~(noisy | dead), tuple(compress(names, noisy)), (*absent, *compress(names, dead)))

    @property
    def complaint(self) -> str:
        kinds = {"far noisier than other people's at": self.noisy, "dead at": self.dead}
        return ", and ".join(f"{kind} {', '.join(names)}" for kind, names in kinds.items() if names)

    @property
    def failed(self) -> bool:
        """Where noise covers most electrodes, it is likely to be on the rest too."""
        left = int(self.sound.sum())
        return bool(self.complaint) and (left < FEWEST_ELECTRODES or left < len(self.noisy))

    def montage(self, whole: Montage) -> Montage:
        return replace(whole, floors=dict(compress(whole.floors.items(), self.sound)))

    def frame(self, whole: Frame) -> Frame:
        if self.sound.all():
            return whole
        return replace(
            whole, electrodes=whole.electrodes[:, self.sound], filtered=whole.filtered[:, self.sound]
        )


def is_noisy(montage: Montage) -> bool:
    return bool(np.median(list(montage.floors.values())) > NOISIEST * eyes_model().facts.loudest_bands[-1])


class Distance:
    """Follows how far the noise of most electrodes is from the baseline's."""

    def __init__(self, montage: Montage) -> None:
        self._usual = np.fromiter(montage.floors.values(), float)
        self._logs: float | None = None

    def step(self, frame: Frame, good: NDArray[np.bool_]) -> str:
        """Why the baseline says nothing of this signal; empty when it does."""
        logs = math.log(median((noise_floors(frame.spectrum) / self._usual)[good].tolist()))
        before = logs if self._logs is None else self._logs
        self._logs = before + (logs - before) * frame.period / DISTANCE_S
        if self._logs > math.log(RATIOS[1]):
            return "the EEG is far noisier than its baseline; unclench your jaw, or reseat the headset"
        if self._logs < math.log(RATIOS[0]):
            return "the EEG is far fainter than its baseline; land, and calibrate again"
        return ""
