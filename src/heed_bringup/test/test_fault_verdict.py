"""How a fault case is judged. Nothing here starts a process."""

import pytest

from heed_bringup.bench.faults.cases import CASES, QUICK, Case, Expected, Setup, select
from heed_bringup.bench.faults.verdict import Trial, judge
from heed_bringup.drone_log import Datagram
from heed_node.errors import HeedError

GO, STOP, LEFT = "rc 0 40 0 0", "rc 0 0 0 0", "rc -40 0 0 0"
LANDS, STOPS, FLIES_ON, COPES = Expected


def judged(expected, log, obeyed=True, unreachable_s=0.0):
    """The fault begins at 0, and the pilot lets go at 3."""
    received = [Datagram(time, command) for time, command in log.items()]
    case = Case("case", expected, Setup(), "nothing", unreachable_s=unreachable_s)
    return judge(case, Trial(received, "forward", 0.0, 3.0, obeyed))


@pytest.mark.parametrize(
    ("expected", "log", "stop_s", "problem"),
    [
        (LANDS, {-1: GO, 0.1: GO, 0.3: STOP, 0.4: STOP, 2: "land"}, 0.3, ""),
        (LANDS, {-1: GO, 0.51: STOP, 2: "land"}, 0.51, "over 0.5 s"),
        (LANDS, {-1: GO, 0.1: STOP, 0.6: GO, 0.9: STOP, 2: "land"}, 0.9, "over 0.5 s"),
        (LANDS, {-1: GO, 0.1: STOP, 2: "land", 2.1: GO}, None, "moved again"),
        (LANDS, {-1: GO, 2: "land"}, None, "did not stop"),
        (LANDS, {-2: "land", -1: GO, 0.3: STOP}, 0.3, "not told to land"),
        (LANDS, {-1: GO, -0.01: STOP, 0.1: STOP, 2: "land"}, 0.1, "not moving"),
        (LANDS, {0.1: STOP, 2: "land"}, 0.1, "not moving"),
        (LANDS, {-1: GO, 0.1: LEFT, 0.2: STOP, 2: "land"}, 0.2, "sent left"),
        (STOPS, {-1: GO, 0.3: STOP, 4: LEFT}, 0.3, ""),
        (STOPS, {-1: GO, 0.3: STOP, 4: "land"}, 0.3, "told to land"),
        (FLIES_ON, {-1: GO, 2.9: GO, 3.2: STOP}, None, ""),
        (FLIES_ON, {-1: GO, 1: STOP, 2.9: GO}, None, "broken off"),
        (FLIES_ON, {-1: GO, 0.1: GO}, None, "broken off"),
        (COPES, {-1: GO, 1: STOP}, None, ""),
        (COPES, {-1: GO, 1: STOP, 2: "land"}, None, "told to land"),
    ],
)
def test_a_case_is_judged_by_the_drones_log(expected, log, stop_s, problem):
    outcome = judged(expected, log)
    assert (outcome.stop_s, outcome.passed) == (stop_s, not problem)
    assert problem in outcome.problem


def test_a_drone_that_stays_up_must_still_obey():
    assert "not obeyed" in judged(COPES, {-1: GO}, obeyed=False).problem


def test_time_counts_from_when_the_drone_can_be_reached():
    outcome = judged(LANDS, {-1: GO, 0.8: GO, 0.9: STOP, 2: "land"}, unreachable_s=0.5)
    assert (outcome.stop_s, outcome.land_s, outcome.passed) == (0.4, 1.5, True)


def test_cases_are_chosen_by_pattern():
    assert len({case.name for case in CASES}) == len(CASES)
    assert [case.name for case in select(QUICK)] == [case.name for case in CASES if case.name in QUICK]
    assert [case.name for case in select(["eye_*", "eye_frozen"])] == ["eye_unplugged", "eye_frozen"]
    with pytest.raises(HeedError, match="Did you mean 'link_late'"):
        select(["link_lat"])
