"""From each window's probabilities to a steady decision."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from heed_node.schema import setting
from heed_node.vocabulary import UNKNOWN
from intent_classifiers.gesture.labels import is_command


@dataclass(frozen=True, kw_only=True)
class Settings:
    labels: tuple[str, ...]  # in the order of the network's outputs
    held: tuple[str, ...]  # these last as long as the arm holds them; the other commands are flicks
    floor: float = setting(1.0, "Power below this is noise, in counts squared.", within=(1e-20, 1e12))
    sure: float = setting(0.8, "A command this probable begins after `sure_s`.", within=(0.5, 1))
    sure_s: float = setting(0.16, "Seconds.", within=(0, 2))
    likely: float = setting(0.5, "A command this probable begins after `likely_s`.", within=(0.3, 1))
    likely_s: float = setting(0.39, "Seconds.", within=(0, 2))
    stay: float = setting(0.2, "It lasts while it is at least this probable.", within=(0.05, 1))
    flick_s: float = setting(0.6, "A flick counts for at least this long.", within=(0, 1))
    # The verifier's score that each command needs to begin. None in a profile that has no verifier.
    margins: dict[str, float] = field(default_factory=dict)


class Decider:
    def __init__(self, settings: Settings, period: float) -> None:
        self._settings = settings
        self._flick_windows = round(settings.flick_s / period)
        self._commands = [is_command(label) for label in settings.labels]
        self._margins = [settings.margins.get(label, -np.inf) for label in settings.labels]
        self._current: int | None = None
        self._age = 0
        self._candidate = -1
        self._needed = [max(1, round(seconds / period)) for seconds in (settings.sure_s, settings.likely_s)]
        self._sure = self._likely = 0  # windows in a row that the candidate has reached each threshold

    def step(self, probabilities: NDArray, evidence: NDArray | None = None) -> str:
        """`evidence` is the verifier's score for each label."""
        settings = self._settings
        best = int(probabilities.argmax())
        chance = float(probabilities[best]) if self._commands[best] else 0.0
        goes_on, self._candidate = best == self._candidate, best
        self._sure = (self._sure * goes_on + 1) * (chance >= settings.sure)
        self._likely = (self._likely * goes_on + 1) * (chance >= settings.likely)
        self._age += 1
        if self._current is not None and self._is_over(self._current, probabilities):
            self._current = None
        is_due = self._sure >= self._needed[0] or self._likely >= self._needed[1]
        if self._current is None and is_due and (evidence is None or evidence[best] >= self._margins[best]):
            self._current, self._age = best, 0
        if self._current is not None:
            return settings.labels[self._current]
        return UNKNOWN if self._commands[best] else settings.labels[best]

    def _is_over(self, index: int, probabilities: NDArray) -> bool:
        is_flick = self._settings.labels[index] not in self._settings.held
        if is_flick and self._age < self._flick_windows:
            return False
        return not probabilities[index] >= self._settings.stay
