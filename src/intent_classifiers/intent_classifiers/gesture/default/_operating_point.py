"""A pilot's thresholds, chosen on what was held out for a budget of false commands."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from heed_node.vocabulary import TAKEOFF_LAND
from intent_classifiers.gesture.default._hearing import Hearing
from intent_classifiers.gesture.default.decision import Settings
from intent_classifiers.gesture.labels import is_command

BUDGET = 10.0  # false commands an hour
HOUR_S = 3600

# A gesture's margin starts this far below what three quarters of its repetitions passed, within limits.
PASSED_QUANTILE, SLACK = 0.25, 3.5
WIDEST_SLACK = 18.0  # a gesture that is unlike any other scores highly, and so do its near misses
LOWEST, HIGHEST = 0.0, 6.0
HIGHEST_HELD = 1.5  # a pose drifts as it is held, and with an IMU the muscles are only half of a gesture
# A few repetitions say little of how a band that was put on again will vary.
REFIT_MARGIN, FEW_ROUNDS, FULL_ROUNDS = -3.0, 3, 8
HALVING = 3.0  # of margin halves the false commands, where too few were held out to count
STEP = 0.25
MOST_IGNORED = 0.15  # of a gesture's repetitions, for the sake of a budget
NEAR = 6.0  # below its margin, a movement was a near miss


@dataclass(frozen=True)
class OperatingPoint:
    settings: Settings
    scores: dict[str, float]
    findings: tuple[str, ...]


def operating_point(
    hearings: Sequence[Hearing],
    settings: Settings,
    budget: float | None,
    refit_rounds: float | None,
    with_imu: bool,
) -> OperatingPoint:
    budget = budget or BUDGET
    passes = [passed for hearing in hearings for passed in hearing.passes()]
    margins, ceilings = {}, {}
    for gesture in filter(is_command, settings.labels):
        own = [margin for name, margin in passes if name == gesture]
        ceilings[gesture], usual = np.quantile(own or [HIGHEST], (MOST_IGNORED, PASSED_QUANTILE)).tolist()
        highest = HIGHEST_HELD if with_imu or gesture in settings.held else HIGHEST
        margin = min(max(usual - SLACK, LOWEST), highest)
        if refit_rounds is not None:
            margin = float(np.interp(refit_rounds, (FEW_ROUNDS, FULL_ROUNDS), (REFIT_MARGIN, margin)))
        margin = max(margin, usual - WIDEST_SLACK)
        margins[gesture] = min(margin - HALVING * math.log2(budget / BUDGET), max(margin, ceilings[gesture]))

    hours = sum(hearing.other_use_s for hearing in hearings) / HOUR_S
    if not hours:
        return OperatingPoint(replace(settings, margins=_rounded(margins)), {}, ())
    misses = [miss for hearing in hearings for miss in hearing.near_misses]
    raised = _raised(margins, ceilings, misses, allowed=budget * hours)
    false = _passing(misses, raised)
    near = _passing(misses, {gesture: margin - NEAR for gesture, margin in raised.items()})
    scores = {"false_per_hour": round(false.total() / hours, 1)}
    scores |= {f"near_misses_per_hour.{gesture}": round(near[gesture] / hours, 1) for gesture in margins}
    ranked = sorted(margins, key=lambda gesture: (false[gesture], near[gesture], -ceilings[gesture]))
    findings = [_estimate(scores["false_per_hour"], budget)]
    if near.total() and len(ranked) > 1:
        findings.append(_risk(ranked[-1], safest=ranked[0]))
    return OperatingPoint(replace(settings, margins=_rounded(raised)), scores, tuple(findings))


def _passing(misses: Sequence[tuple[str, float]], margins: dict[str, float]) -> Counter[str]:
    return Counter(gesture for gesture, evidence in misses if evidence >= margins[gesture])


def _raised(
    margins: dict[str, float], ceilings: dict[str, float], misses: Sequence[tuple[str, float]], allowed: float
) -> dict[str, float]:
    """Raise the margin of whichever gesture is most often given by accident, until few enough are."""
    margins = dict(margins)
    while (false := _passing(misses, margins)).total() > allowed:
        if not (free := [name for name, _ in false.most_common() if margins[name] + STEP <= ceilings[name]]):
            break
        margins[free[0]] += STEP
    return margins


def _rounded(margins: dict[str, float]) -> dict[str, float]:
    return {gesture: round(margin, 2) for gesture, margin in margins.items()}


def _estimate(rate: float, budget: float) -> str:
    count = f"about {rate:.0f} false commands" if rate >= 1.5 else "about one false command, or fewer,"
    estimate = f"Other arm use like that recorded should give {count} an hour"
    if rate <= budget:
        return f"{estimate}, within the budget of {budget:g}. Other tasks may give more."
    return f"{estimate}. The budget of {budget:g} would cost too many gestures: fly with a wake gesture."


def _risk(riskiest: str, safest: str) -> str:
    job = f"Take-off should be the hardest to give by accident, so trade their movements, or swap {riskiest}"
    advice = job if riskiest == TAKEOFF_LAND else f"Swap {riskiest}"
    return (
        f"Other use comes closest to {riskiest}, and stays furthest from {safest}. "
        f"{advice} for a larger movement, such as a fist or a full bend of the wrist."
    )
