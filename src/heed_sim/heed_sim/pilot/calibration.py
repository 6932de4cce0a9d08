"""The recording on which the simulated pilot's profile is trained."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from heed_node.vocabulary import (
    ATTENTIVE,
    CONCENTRATING,
    DISTRACTED,
    EYES_CLOSED,
    HOVER,
    MOVEMENTS,
    RELAX,
    RESTING,
    TAKEOFF_LAND,
    UNKNOWN,
)
from heed_sim.pilot.arm import TILTS
from heed_sim.pilot.body import RATES, RETURN_S, Pilot, Span
from heed_sim.pilot.head import DISTRACTIONS
from signal_sync.streams import Label, Recording, joined

REPETITIONS = 6
CUE_S = (1.3, 1.5, 2.2)
TILT_S = 1.2
EVERYDAY_S = 5.0
SETTLING_S = 20.0
TRIAL_S = 4.0
OPEN_TRIALS = 7
SHUT_TRIALS = 3
DISTRACTION_S = 8.0
BLOCK_S = 5.0

Step = tuple[float, str, str]  # duration, label, variant


def calibration_recording(seed: int = 0, repetitions: int = REPETITIONS) -> Recording:
    """Every gesture `repetitions` times, about 45 s a round, while the head goes through its own trials."""
    # The second number keeps this day apart from any on which the pilot flies.
    rng, pilot = np.random.default_rng(seed), Pilot((seed, 1))
    arm = _in_sequence([step for _ in range(repetitions) for step in _arm_round(rng)])
    spans = sorted(arm + _head_spans(arm[-1].end), key=lambda span: span.start)
    for span in spans:
        pilot.do(span)
    blocks = [pilot.sense(until) for until in [*np.arange(BLOCK_S, arm[-1].end, BLOCK_S), arm[-1].end + 0.1]]
    labels = [Label(span.start, span.end, span.label) for span in spans]
    closures = [Label(span.start, span.end, EYES_CLOSED) for span in spans if span.variant == EYES_CLOSED]
    return Recording(
        streams={name: joined([block[name] for block in blocks]) for name in RATES},
        labels=tuple(sorted(labels + closures, key=lambda label: label.start)),
        source="the simulated pilot",
        simulated=True,
    )


def _arm_round(rng: np.random.Generator) -> Iterator[Step]:
    yield 1.5, HOVER, ""
    for gesture in rng.permutation([TAKEOFF_LAND, *MOVEMENTS]):
        yield float(rng.choice(CUE_S)), str(gesture), ""
        yield RETURN_S, "to_hover", ""
        yield round(rng.uniform(0.6, 1.0), 2), HOVER, ""
    # Tilt mode needs `hover` to be recognised on a tilted arm too.
    for tilt in rng.permutation(list(TILTS)):
        yield TILT_S, HOVER, str(tilt)
    yield 1.0, HOVER, ""
    yield EVERYDAY_S, UNKNOWN, ""
    yield RETURN_S, "to_relax", ""
    yield 1.5, RELAX, ""
    yield RETURN_S, "to_hover", ""


def _head_spans(end: float) -> list[Span]:
    """Trials of concentration with open eyes and then closed ones, and each kind of distraction."""
    trials = [(TRIAL_S, RESTING, ""), (TRIAL_S, CONCENTRATING, "")] * (OPEN_TRIALS + SHUT_TRIALS)
    states = [
        (SETTLING_S + 2 * TRIAL_S * OPEN_TRIALS, ATTENTIVE, ""),
        (2 * TRIAL_S * SHUT_TRIALS, DISTRACTED, EYES_CLOSED),
        *((DISTRACTION_S, DISTRACTED, variant) for variant in DISTRACTIONS if variant != EYES_CLOSED),
        (end, ATTENTIVE, ""),
    ]
    spans = _in_sequence(states) + _in_sequence(trials, SETTLING_S)
    return [
        replace(span, duration=min(span.duration, end - span.start)) for span in spans if span.start < end
    ]


def _in_sequence(steps: list[Step], start: float = 0.0) -> list[Span]:
    spans: list[Span] = []
    for duration, label, variant in steps:
        spans.append(Span(spans[-1].end if spans else start, duration, label, variant))
    return spans
