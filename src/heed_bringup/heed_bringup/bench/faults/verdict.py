"""Judge a case by the datagrams that the drone received."""

from collections.abc import Sequence
from dataclasses import dataclass

from heed_bringup.bench.faults.cases import Case, Expected
from heed_bringup.drone_log import Datagram

LONGEST_STOP_S = 0.5
LONGEST_RC_GAP_S = 0.5  # a drone that hears nothing flies on too, but not because it is steered


@dataclass(frozen=True)
class Trial:
    """The pilot held `movement` from before the fault was injected until `released`."""

    received: Sequence[Datagram]
    movement: str
    injected: float
    released: float
    obeyed_afterwards: bool = False


@dataclass(frozen=True)
class Outcome:
    name: str
    expected: Expected
    stop_s: float | None = None  # until the zero velocity after which it never moved; None if none is due
    land_s: float | None = None
    unreachable_s: float = 0.0
    problem: str = ""
    reason: str = ""  # the supervisor's, for the reader; the verdict never rests on it

    @property
    def passed(self) -> bool:
        return not self.problem


def judge(case: Case, trial: Trial) -> Outcome:
    reachable = trial.injected + case.unreachable_s
    sticks = [d for d in trial.received if d.movements is not None and d.time <= trial.released]
    before, after = (
        [d for d in sticks if d.time <= trial.injected],
        [d for d in sticks if d.time > trial.injected],
    )
    stop = _final_stop(after) if case.expected in (Expected.LANDS, Expected.STOPS) else None
    land = next((d.time for d in trial.received if d.command == "land" and d.time > trial.injected), None)
    stop_s, land_s = (None if at is None else round(max(at - reachable, 0.0), 3) for at in (stop, land))
    if not before or before[-1].movements != frozenset({trial.movement}):
        problem = "the drone was not moving when the fault began"
    elif strays := frozenset().union(*(d.movements or () for d in after)) - {trial.movement}:
        problem = f"it was sent {', '.join(sorted(strays))}, which the pilot never asked for"
    else:
        problem = _motion_problem(case.expected, trial, after, stop_s) or _ending_problem(case, trial, land_s)
    return Outcome(case.name, case.expected, stop_s, land_s, case.unreachable_s, problem)


def _final_stop(sticks: Sequence[Datagram]) -> float | None:
    stop = None
    for datagram in sticks:
        if datagram.movements:
            stop = None
        elif stop is None:
            stop = datagram.time
    return stop


def _motion_problem(
    expected: Expected, trial: Trial, sticks: Sequence[Datagram], stop_s: float | None
) -> str:
    if expected is Expected.FLIES_ON:
        steered = sticks and trial.released - sticks[-1].time < LONGEST_RC_GAP_S
        return "" if steered and all(d.movements for d in sticks) else "the move was broken off"
    if expected is Expected.COPES:
        return ""
    if stop_s is None:
        return "it did not stop, or it moved again"
    return f"it took over {LONGEST_STOP_S} s to stop for good" if stop_s > LONGEST_STOP_S else ""


def _ending_problem(case: Case, trial: Trial, land_s: float | None) -> str:
    if case.expected is Expected.LANDS:
        return "it was not told to land" if land_s is None else ""
    if land_s is not None:
        return "it was told to land"
    return "" if trial.obeyed_afterwards else "the pilot was not obeyed afterwards"
