import pytest

from heed_cockpit.calibration.readiness import EDGES, SWITCH, TOGGLE, Readiness, Steering


def take_check(delays, dwell=False, seed=0):
    """A pilot who gives each command after its delay. Returns the check, and what it asked for."""
    check, asked, axes, now = Readiness(0.0, dwell, seed, lambda *_: None), [], "A", 0.0
    for delay in delays:
        while check.asked is None:
            check.tick(now := now + 0.25, Steering("centre", axes, False, False))
        asked.append(command := check.asked)
        check.tick(now + 0.1, Steering("centre", axes, eyes_closed=True, concentrating=False))
        assert check.asked == command
        axes = {"A": "B", "B": "A"}[axes] if command == SWITCH else axes
        region = "centre" if command in (SWITCH, TOGGLE) else command
        check.tick(now := now + delay, Steering(region, axes, command == TOGGLE, command == TOGGLE))
    return check, asked


@pytest.mark.parametrize(("late", "passed"), [(0, True), (2, True), (3, False)])
def test_eight_of_ten_within_five_seconds_pass(late, passed):
    check, _ = take_check([5.1] * late + [4.9] * (10 - late))
    assert (check.over, sum(check.results), check.passed) == (True, 10 - late, passed)


@pytest.mark.parametrize("seed", range(5))
def test_gaze_alone_cannot_pass_and_no_command_comes_twice_running(seed):
    _, asked = take_check([1] * 10, seed=seed)
    assert set(asked) == {*EDGES, SWITCH, TOGGLE}
    assert sum(command in EDGES for command in asked) == 7
    assert all(asked[index] != asked[index + 1] for index in range(9))


def test_a_pilot_who_dwells_is_never_asked_to_concentrate():
    check, asked = take_check([1] * 10, dwell=True)
    assert check.passed
    assert set(asked) == {*EDGES, SWITCH, "corner"}


def test_a_command_leaves_no_label_as_the_pilot_stops_when_it_is_taken():
    cues = []
    check, now = Readiness(0.0, False, 0, lambda start, step: cues.append((start, step))), 0.0
    while not check.over:
        check.tick(now := now + 0.25, Steering("centre", "A", False, False))
    spans = {
        name: [(start, step.duration) for start, step in cues if step.label == name]
        for name in ("concentrating", "discard")
    }
    assert len(spans["concentrating"]) == 3
    assert set(spans["concentrating"]) <= set(spans["discard"])
