import math

import numpy as np
import pytest

from heed_node.errors import HeedError
from heed_recordings.course import FIGURE_OF_EIGHT, Course, measure, read_course

CORNER = Course(start=(0, 0, 1), targets=((2, 0, 1), (4, 2, 1)), radius=0.01, speed=0.5)
FILE = "start: [0, 0, 1]\nradius: 0.01\nspeed: 0.5\ntargets:\n  - [2, 0, 1]\n  - [4, 2, 1]  # the far one\n"


def flown(course, *waypoints):
    """Each waypoint is a time and a place."""
    table = np.array(waypoints, float)
    times = np.arange(0, table[-1, 0] + 0.001, 0.002)
    return measure(course, times, np.array([np.interp(times, table[:, 0], axis) for axis in table.T[1:]]).T)


def test_straight_legs_at_a_good_pace_are_perfect():
    points = (FIGURE_OF_EIGHT.start, *FIGURE_OF_EIGHT.targets)
    course = Course(points[0], points[1:], radius=0.01)
    measures = flown(course, *((3 * leg, *point) for leg, point in enumerate(points)))
    assert (measures.targets, measures.reached, measures.success_rate) == (7, 7, 1)
    assert measures.time_s == pytest.approx(21, abs=0.1)
    assert measures.normalised_path_length == pytest.approx(1, abs=0.01)


def test_a_slow_dog_leg_is_long_and_late_but_waiting_at_the_start_is_free():
    measures = flown(
        CORNER,
        (0, 0, 0, 0),
        (2, 0, 0, 1),
        (30, 0, 0, 1),
        (32, 2, 0, 1),
        (36, 4, 0, 1),
        (40, 4, 2, 1),
        (50, 9, 9, 0),
    )
    assert (measures.reached, measures.success_rate) == (2, 0.5)
    assert (measures.time_s, measures.distance_m) == pytest.approx((10, 6), abs=0.05)
    assert measures.normalised_path_length == pytest.approx(6 / (2 + math.sqrt(8)), abs=0.01)


def test_a_missed_target_is_passed_over():
    measures = flown(CORNER, (0, 0, 0, 1), (5, 4, 2, 1))
    assert (measures.reached, measures.success_rate) == (1, 0.5)


def test_targets_count_only_in_order():
    assert flown(CORNER, (0, 0, 0, 1), (5, 4, 2, 1), (9, 2, 0, 1)).reached == 1


@pytest.mark.parametrize("path", [[], [(2, 0, 1), (4, 2, 1)], [(0, 0, 1), (math.nan, 0, 1)]])
def test_a_path_that_flies_no_leg_scores_nothing(path):
    measures = measure(CORNER, range(len(path)), path)
    assert (measures.reached, measures.success_rate, measures.normalised_path_length) == (0, 0, None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_reads_a_course(tmp_path, encoding):
    (tmp_path / "course.yaml").write_text(FILE, encoding, newline="\r\n")
    assert read_course(tmp_path / "course.yaml") == CORNER


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (FILE.replace("radius", "radios"), "Did you mean 'radius'"),
        (FILE.replace("[4, 2, 1]", "[4, 2]"), "target 2 has 2 numbers"),
        (FILE.replace("[4, 2, 1]", "[2, 0, 1]"), "target 2 touches"),
        (FILE.replace("0.5", "0"), "'speed' must be from"),
        (FILE.replace("[4,", "[.nan,"), "must be a number"),
        ("start: [0, 0, 1]\ntargets: []", "is empty"),
        (FILE + "radius: 0.2", "given twice"),
        ("start: [0, 0", "course.yaml"),
        ("", "must be a table"),
    ],
)
def test_a_bad_course_gets_one_clear_line(tmp_path, text, complaint):
    (tmp_path / "course.yaml").write_text(text)
    with pytest.raises(HeedError, match=complaint) as caught:
        read_course(tmp_path / "course.yaml")
    assert "\n" not in str(caught.value)
