"""Which labels are gestures, and what each stands for."""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from heed_node.vocabulary import HOVER, LOOK, MENTAL_STATES, RESTS, UNKNOWN, VOCABULARY
from signal_sync.streams import Label, Recording

NOT_GESTURES = (*MENTAL_STATES, LOOK)
LONGEST_CUE_S = 8.0


def is_command(gesture: str) -> bool:
    """Whether it is made on purpose to say something, unlike rest and other use of the arm."""
    return gesture != UNKNOWN and gesture not in RESTS


def ordered(gestures: Iterable[str]) -> tuple[str, ...]:
    """The vocabulary's in its order, then the pilot's own, and always unknown."""
    names = set(gestures) - {UNKNOWN}
    return (*(name for name in VOCABULARY if name in names), *sorted(names - set(VOCABULARY)), UNKNOWN)


def default_command(gesture: str) -> str:
    return gesture if gesture in VOCABULARY else HOVER


def repetitions_of(recording: Recording) -> list[Label]:
    """The gesture cues that the muscle signal covers, in order. A long one counts as several."""
    muscle = recording.muscle
    cues: list[Label] = []
    for label in recording.labels:
        if (
            muscle
            and label.name not in NOT_GESTURES
            and len(covered := muscle.between(label.start, label.end))
        ):
            start = max(label.start, covered.times[0] - 1 / muscle.rate)
            end = min(label.end, covered.times[-1] + 1 / muscle.rate)
            edges = np.linspace(start, end, math.ceil((end - start) / LONGEST_CUE_S) + 1).tolist()
            cues += [Label(*span, label.name) for span in pairwise(edges)]
    return sorted(cues, key=lambda cue: cue.start)
