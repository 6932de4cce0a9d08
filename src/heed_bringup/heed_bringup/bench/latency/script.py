"""The samples to publish, and what the graph must make of them."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from heed_bringup.drone_log import Datagram
from heed_node.vocabulary import MOVEMENTS
from heed_sim.pilot.body import Pilot, Span
from intent_classifiers.gesture.classifier import GestureClassifier
from intent_classifiers.profile import Profile
from signal_sync.aligner import Aligner
from signal_sync.streams import EEG, EMG, IMU, Stream

TICK_S = 0.02  # as the drivers publish
PHASES = {EMG: 0.0, IMU: 0.0, EEG: TICK_S / 2}  # the two drivers keep their own time
GESTURE_S, PAUSE_S = 0.9, 0.45
# Climbing and sinking could meet a limit, which would change the `rc` at a moment of its own.
TOUR = ("forward", "backward", "left", "right", "rotate_left", "rotate_right")


@dataclass(frozen=True)
class Delivery:
    due: float
    name: str
    chunk: Stream


@dataclass(frozen=True)
class Change:
    """A window at which the command changes."""

    published: float  # when the sample that completed it was
    movements: frozenset[str]
    waited: float  # from its last row until that sample
    voting: float  # from the first window in which the new movement was the likeliest


def deliveries(spells: Sequence[tuple[float, float]], end: float) -> list[Delivery]:
    """A pilot who makes one movement after another during each spell, and rests otherwise."""
    pilot, labels = Pilot(), itertools.cycle(TOUR)
    for first, last in spells:
        for start in np.arange(first, last - GESTURE_S - PAUSE_S, GESTURE_S + PAUSE_S):
            pilot.do(Span(float(start), GESTURE_S, next(labels)))
    streams = pilot.sense(end)
    planned = []
    for name, phase in PHASES.items():
        for before, due in itertools.pairwise(np.arange(-1, end / TICK_S) * TICK_S + phase + TICK_S / 20):
            if chunk := streams[name].between(before, due):
                planned.append(Delivery(float(due), name, chunk))
    return sorted(planned, key=lambda delivery: delivery.due)


def changes(profile: Profile, sent: Sequence[Delivery]) -> Iterator[Change]:
    """Run the graph's own objects over what was sent, with `due` the time at which it really was."""
    aligner, classifier = Aligner(profile.manifest.window), GestureClassifier(profile)
    current: frozenset[str] = frozenset()
    likeliest, since = "", -math.inf
    for delivery in sent:
        aligner.add(delivery.name, delivery.chunk, delivery.due)
        for window in aligner.windows(delivery.due):
            judgement = classifier.step(window)
            best = classifier.labels[np.argmax(judgement.probabilities)] if judgement.probabilities else ""
            if best != likeliest:
                likeliest, since = best, window.time
            if (movements := frozenset(MOVEMENTS.keys() & {judgement.command})) != current:
                current = movements
                yield Change(delivery.due, movements, delivery.due - window.time, window.time - since)


def latencies(expected: Sequence[Change], received: Sequence[Datagram]) -> list[float]:
    """Seconds until the drone's `rc` changed likewise. A change that it never got is left out."""
    sticks = [datagram for datagram in received if datagram.movements is not None]
    turns = [new for old, new in itertools.pairwise(sticks) if new.movements != old.movements]
    ends = [*(change.published for change in expected[1:]), math.inf]
    found = []
    for change, end in zip(expected, ends, strict=False):
        answers = (
            t.time for t in turns if t.movements == change.movements and change.published <= t.time < end
        )
        if (arrival := next(answers, None)) is not None:
            found.append(arrival - change.published)
    return found
