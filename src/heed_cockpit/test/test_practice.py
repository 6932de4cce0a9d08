import json
import math
import os
from itertools import count, pairwise

import numpy as np
import pytest

from heed_cockpit._lap import RECTANGLE, directions
from heed_cockpit._practice import Practice
from heed_cockpit._progress import Run, folder_of, keep, read_runs
from heed_cockpit.pilots import Pilot
from heed_recordings.course import Measures, measure

ADA = Pilot("Ada")
START, (FIRST, SECOND, THIRD, _) = RECTANGLE.start, RECTANGLE.targets
ROUND = (START, *RECTANGLE.targets)
GOOD = Run(Measures(4, 4, 1.0, 20.0, 6.0, 1.1), "tilt")


class Flight:
    def __init__(self):
        ADA.profile.mkdir(parents=True, exist_ok=True)
        self.practice, self.times, self.path, self._clock = Practice(ADA.name), [], [], count(step=0.1)
        self.practice.on_drone(real=False)
        self.practice.set_open(True)

    def fly(self, *points, state="moving", speed=0.4):
        self.practice.on_state(state, "gesture")
        for here, there in pairwise(points):
            for point in np.linspace(here, there, round(10 * math.dist(here, there) / speed) + 2).tolist():
                self.times.append(next(self._clock))
                self.path.append(point)
                self.practice.on_pose(0.0, self.times[-1], tuple(point), 0.0)
        self.practice.file()
        return read_runs(ADA)[0]

    @property
    def shown(self):
        return self.practice.snapshot(0.0)["practice"]


def test_a_run_has_the_measures_that_a_report_would_give():
    flight = Flight()
    flight.fly((3, 3, 1), (0.8, -1, 1))
    assert flight.shown["goal"] == "Go to the start"
    flight.fly((0.8, -1, 1), START, (0, -1, 1), START, FIRST, (2.5, 1, 1.4), SECOND)  # with a false start
    flight.fly(SECOND, THIRD, speed=0.1)
    (run,) = flight.fly(THIRD, START)
    assert (run.measures, run.measures.success_rate) == (measure(RECTANGLE, flight.times, flight.path), 0.75)


def test_runs_follow_each_other_and_are_compared_only_with_their_like():
    flight = Flight()
    flight.fly(START, (0.1, 0, 1), state="manual")  # before the clock starts
    flight.fly(*ROUND)
    flight.fly(START, FIRST)
    flight.practice.on_state("manual", "gesture")
    flight.fly(*ROUND[1:])
    flight.practice.on_rig(simulated_pilot=True, replay=False)
    assert [run.way for run in flight.fly(*ROUND)] == ["gesture", "keyboard", "gesture (simulated pilot)"]


def test_a_short_cut_finishes_nothing():
    flight = Flight()
    assert flight.fly(START, FIRST, THIRD, START) == []
    (run,) = flight.fly(state="landing")
    assert (run.measures.reached, run.measures.targets, run.measures.success_rate) == (1, 4, 0.25)


def test_a_drone_that_flies_itself_home_finishes_nothing():
    flight = Flight()
    flight.fly(*ROUND[:-1])
    assert [run.measures.reached for run in flight.fly(THIRD, START, state="returning")] == [3]


def test_a_clock_that_is_set_back_gives_no_record():
    flight = Flight()
    flight.fly(*ROUND[:-1])
    flight._clock = count(step=0.1)
    assert flight.fly(THIRD, START) == []


@pytest.mark.parametrize("bar", [lambda it: it.on_drone(real=True), lambda it: it.on_rig(False, replay=True)])
def test_a_real_drone_or_a_replay_closes_the_course_for_good(bar):
    flight = Flight()
    bar(flight.practice)
    flight.practice.on_drone(real=False)
    flight.practice.set_open(True)
    assert (flight.fly(*ROUND), flight.shown) == ([], None)


def test_directions_are_from_the_drones_nose():
    assert directions((0, 0, 1), 0.0, (1.5, 0.1, 1)) == "1.5 m forward"
    assert directions((0, 0, 1.5), math.pi / 2, (1.5, -2, 1)) == "2.0 m backward, 1.5 m right, 0.5 m down"


@pytest.mark.parametrize(
    "spoil",
    [
        lambda text: text[:40],
        lambda _: "",
        lambda _: "[]",
        lambda text: text.replace("20.0", "NaN"),
        lambda text: text.replace("20.0", "-1"),
        lambda text: text.replace("tilt", "\\ud800"),
        lambda text: json.dumps(json.loads(text) | {"format": 2}),
    ],
)
def test_a_damaged_run_is_named_and_left_and_costs_no_other(spoil):
    keep(ADA, GOOD)
    (path,) = folder_of(ADA).iterdir()
    path.write_text(damaged := spoil(path.read_text()))
    keep(ADA, GOOD)
    os.mkfifo(folder_of(ADA) / "pipe.json")
    flight = Flight()
    assert [run.mode for run in flight.fly(*ROUND)] == ["tilt", "gesture"]
    assert (path.name in flight.shown["problem"], path.read_text()) == (True, damaged)


def test_a_run_that_cannot_be_written_is_shown_and_kept_later():
    flight = Flight()
    folder_of(ADA).write_text("in the way")
    assert flight.fly(*ROUND) == []
    assert ("not kept yet" in flight.shown["problem"], len(flight.shown["standings"])) == (True, 1)
    assert "not kept yet" in flight.practice.summary()[-1]
    folder_of(ADA).unlink()
    flight.practice.set_open(False)
    assert [run.finished for run in flight.fly()] == [True]
