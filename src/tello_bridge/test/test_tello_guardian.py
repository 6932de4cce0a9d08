"""Flights in which the bridge dies, hangs or starts again."""

import pytest
from tello_story import FORWARD, Story, flying_forward

from tello_bridge.sticks import CENTRED


@pytest.fixture
def moving():
    return flying_forward()


def test_a_restarted_bridge_stops_and_lands_and_will_not_take_off(moving):
    moving.start_bridge()
    assert moving.seconds_until(CENTRED) <= 0.11
    assert not moving.flight.take_off(moving.wait(0.1).now).accepted
    assert moving.seconds_until(FORWARD, within=7) >= 7
    assert moving.landed
    assert moving.count("takeoff") == 1


@pytest.mark.parametrize("fault", ["none", "lossy"])
def test_the_guardian_stops_lands_and_falls_silent(moving, fault):
    moving.sim.set_fault(fault)
    moving.bridge_runs = False
    assert moving.seconds_until(CENTRED) <= 0.5
    assert not moving.wait(10).drone.flying
    assert moving.seconds_until(CENTRED, within=2) >= 2


def test_the_guardian_leaves_an_unreachable_drone_to_its_own_timer(moving):
    moving.bridge_runs = False
    moving.lose_command = lambda text: text == "land"
    assert not moving.wait(40).drone.flying


@pytest.mark.parametrize(("seconds", "flies_on"), [(1, True), (2.5, False)])
def test_a_bridge_that_was_held_up_never_fights_the_guardian(moving, seconds, flies_on):
    moving.bridge_runs = False
    moving.wait(seconds).bridge_runs = True
    assert (moving.seconds_until(FORWARD, within=6) < 2) == flies_on
    assert moving.drone.flying == flies_on


def test_the_guardian_sends_nothing_to_a_drone_on_the_ground():
    story = Story().wait(3)
    story.bridge_runs = False
    before = len(story.wait(0.1).log)
    assert len(story.wait(30).log) == before


def test_a_guardian_that_was_held_up_too_repeats_a_lost_landing(moving):
    fates = iter([True])
    moving.lose_command = lambda text: text == "land" and next(fates, False)
    moving.bridge_runs = False
    moving.now += 3
    assert moving.seconds_until("land") < 1
    assert not moving.wait(4.5).drone.flying
