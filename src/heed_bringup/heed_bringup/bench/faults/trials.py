"""Fly each case: take off, hold a gesture, break something, and watch."""

import itertools
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace

from heed_bringup.bench.faults.cases import Case, Expected
from heed_bringup.bench.faults.injections import INJECTIONS, Stage, staged
from heed_bringup.bench.faults.verdict import Outcome, Trial, judge
from heed_bringup.bench.testbed import Testbed
from heed_node.errors import HeedError

HELD, OPPOSITE = "forward", "backward"
STEADY_S = 0.3  # of movement before the fault
WATCH_S = 2.5
LONGEST_LANDING_S = 10.0
AFTER_LANDING_S = 0.3
ATTEMPTS = 3  # to get the drone moving; a fault is injected only once


def try_cases(cases: Sequence[Case]) -> Iterator[Outcome]:
    for setup, group in itertools.groupby(cases, key=lambda case: case.setup):
        waiting = deque(group)
        while waiting:
            with staged(setup) as stage:
                while waiting:
                    outcome = _try(stage, waiting.popleft())
                    yield outcome
                    if stage.spent or not outcome.passed:
                        break  # nothing may carry over to the next case


def fly(bed: Testbed, case: Case, fault: AbstractContextManager[None]) -> Outcome:
    _get_moving(bed, HELD)
    injected, obeyed, bed.objection = time.time(), False, ""
    with fault:
        if case.expected is Expected.LANDS:
            bed.wait(LONGEST_LANDING_S, until=lambda: _told_to_land(bed, since=injected))
            bed.wait(AFTER_LANDING_S)
        else:
            bed.wait(WATCH_S)
        released, reason = time.time(), bed.objection
        if case.expected is not Expected.LANDS:
            with suppress(HeedError):
                obeyed = _get_moving(bed, OPPOSITE)
        received = list(bed.received())
    return replace(judge(case, Trial(received, HELD, injected, released, obeyed)), reason=reason)


def _try(stage: Stage, case: Case) -> Outcome:
    try:
        stage.await_nodes()
        return fly(stage.bed, case, INJECTIONS[case.fault](stage, case.target))
    except HeedError as error:
        return Outcome(case.name, case.expected, problem=str(error))


def _get_moving(bed: Testbed, movement: str) -> bool:
    for _ in range(ATTEMPTS):
        bed.take_off()
        if bed.hold(movement) and not bed.wait(STEADY_S, until=lambda: bed.movements() != {movement}):
            return True
    return False


def _told_to_land(bed: Testbed, since: float) -> bool:
    recent = itertools.takewhile(lambda datagram: datagram.time > since, reversed(bed.received()))
    return any(datagram.command == "land" for datagram in recent)
