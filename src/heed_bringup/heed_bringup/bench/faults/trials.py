"""Fly each case: take off, hold a gesture, break something, and watch."""

import itertools
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from typing import Any

from heed_bringup.bench.bed import Bed
from heed_bringup.bench.faults.cases import Case, Expected, Setup
from heed_bringup.bench.faults.verdict import Outcome, Trial, judge
from heed_node.errors import HeedError
from heed_node.vocabulary import HOVER

HELD, OPPOSITE = "forward", "backward"
STEADY_S = 0.3  # of movement before the fault
WATCH_S = 2.5
LONGEST_LANDING_S = 10.0
AFTER_LANDING_S = 0.3
NEUTRAL_S = 1.5  # a tilted arm must come back and pause before it steers again
ATTEMPTS = 5  # to get the drone moving; a fault is injected only once


def try_cases(cases: Sequence[Case]) -> Iterator[Outcome]:
    for setup, group in itertools.groupby(cases, key=lambda case: case.setup):
        waiting = deque(group)
        while waiting:
            with _staged(setup) as stage:
                while waiting:
                    outcome = _try(stage, waiting.popleft())
                    yield outcome
                    if stage.spent or not outcome.passed:
                        break  # nothing may carry over to the next case


def fly(bed: Bed, case: Case, fault: AbstractContextManager[None]) -> Outcome:
    get_moving(bed, HELD)
    return break_in_mid_move(bed, case, fault)


def break_in_mid_move(bed: Bed, case: Case, fault: AbstractContextManager[None]) -> Outcome:
    injected, obeyed, bed.objection = bed.now(), False, ""
    with fault:
        if case.expected is Expected.LANDS:
            bed.wait(LONGEST_LANDING_S, until=lambda: _told_to_land(bed, since=injected))
            bed.wait(AFTER_LANDING_S)
        else:
            bed.wait(WATCH_S)
        released, reason = bed.now(), bed.objection
        if case.expected is not Expected.LANDS:
            with suppress(HeedError):
                obeyed = get_moving(bed, OPPOSITE)
        received = list(bed.received())
    return replace(judge(case, Trial(received, HELD, injected, released, obeyed)), reason=reason)


def _staged(setup: Setup) -> AbstractContextManager[Any]:
    from heed_bringup.bench.faults.endings import in_a_terminal
    from heed_bringup.bench.faults.injections import staged

    return in_a_terminal(setup) if setup.launcher else staged(setup)


def _try(stage: Any, case: Case) -> Outcome:
    try:
        return fly(stage.bed, case, stage.inject(case))
    except HeedError as error:
        return Outcome(case.name, case.expected, problem=str(error))


def get_moving(bed: Bed, movement: str) -> bool:
    for _ in range(ATTEMPTS):
        bed.take_off()
        if bed.hold(movement) and not bed.wait(STEADY_S, until=lambda: bed.movements() != {movement}):
            return True
        bed.cue(HOVER)
        bed.wait(NEUTRAL_S)
    return False


def _told_to_land(bed: Bed, since: float) -> bool:
    recent = itertools.takewhile(lambda datagram: datagram.time > since, reversed(bed.received()))
    return any(datagram.command == "land" for datagram in recent)
