"""The promises of docs/safety.md, held against random flights of the whole virtual rig."""

import math
import os

import pytest
from flight_account import BrokenPromiseError
from random_flights import ROUND, fly, plan

from flight_supervisor import rules, timing
from flight_supervisor._intake import Intake
from flight_supervisor.decision import Reason
from flight_supervisor.flight import Flight
from flight_supervisor.inputs import Phase
from flight_supervisor.policy import Policy
from heed_bringup import parameter_file
from heed_node._rivals import Rivals
from tello_bridge.sticks import Sticks

pytestmark = pytest.mark.heavy

SEEDS = range(ROUND * int(os.environ.get("HEED_TEST_ROUNDS", "1")))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_drone_does_only_what_was_meant(seed, tmp_path):
    assert fly(seed, tmp_path) > 0  # a drone that never moves keeps every promise


def without(reason):
    return rules, "RULES", tuple(rule for rule in rules.RULES if rule.reason is not reason)


def keyboard_first():
    return rules, "RULES", tuple(sorted(rules.RULES, key=lambda rule: rule.reason is not Reason.KEYBOARD))


def excusing(self, *, by_pilot, sound=Policy._failed_checks):
    return sound(self, by_pilot=True)


def satisfied_by_a_landing(self, now, drone, sound=Flight.next_order):
    return sound(
        self, now, drone._replace(phase=Phase.LANDED) if drone and drone.phase is Phase.LANDING else drone
    )


def faultless(self, at, warning, fault, sound=Intake.task_change):
    sound(self, at, warning, "")


def unlimited(self, max_speed, sound=Sticks.__init__):
    sound(self, math.inf)


# Each hole, how to put it back, the event that should show it, and what is then said.
HOLES = {
    "armed after landing": (without(Reason.LANDED), "flick_after_landing", "took off long after"),
    "armed for ever": (without(Reason.IDLE), "flick_after_a_wait", "took off long after"),
    "eyes shut": ((Policy, "_failed_checks", excusing), "request_with_eyes_shut", "took off unasked"),
    "band does not fit": (without(Reason.BAND_FIT), "moved_band", "moved unbidden"),
    "returning fault": ((timing, "PROBATION_S", 0), "returning_fault", "not sent `land`"),
    "endless take-off": (without(Reason.TIMED_OUT), "endless_take_off", "not sent `land`"),
    "one stop": (
        (Flight, "next_order", satisfied_by_a_landing),
        "stop_while_landing",
        "not sent `emergency`",
    ),
    "keys on the way back": (keyboard_first(), "keys_on_the_way_back", "disarmed drone"),
    "swapped profile": ((parameter_file, "RESERVED", ()), "swapped_profile", "moved unbidden"),
    "task change has no fault": ((Intake, "task_change", faultless), "deaf_task_change", "did not slow"),
    "second publisher": ((Rivals, "note", lambda *_: None), "stray_publisher", "moved unbidden"),
    "no limit in the bridge": ((Sticks, "__init__", unlimited), "wild_velocity", "too fast"),
}


@pytest.mark.parametrize("hole", HOLES)
def test_the_flights_find_a_hole_that_is_put_back(hole, monkeypatch, tmp_path):
    patch, event, complaint = HOLES[hole]
    monkeypatch.setattr(*patch)
    mode = "hands_free" if hole == "eyes shut" else "gesture"
    seeds = [seed for seed in SEEDS if plan(seed)[0] == mode and event in plan(seed)[1]]
    with pytest.raises(BrokenPromiseError, match=complaint):
        [fly(seed, tmp_path, only=event) for seed in seeds]
