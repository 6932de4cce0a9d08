"""Flights in which datagrams are lost, late or cut off."""

import pytest
from tello_story import FORWARD, Story, flying_forward, is_state

from tello_bridge.connection import PROOF_S
from tello_bridge.flight import TICK_S
from tello_bridge.phase import Phase
from tello_bridge.sticks import CENTRED


@pytest.fixture
def moving():
    return flying_forward()


def test_a_lost_reply_never_sends_takeoff_twice():
    story = Story().take_off()
    story.lose_datagram = lambda datagram: datagram.data == b"ok"
    assert story.wait(60).flight.phase is Phase.FLYING
    story.flight.land(story.now)
    assert story.wait(8).landed
    assert (story.count("takeoff"), story.problem) == (1, "")


def test_a_lost_takeoff_is_reported_and_not_repeated():
    story = Story()
    story.lose_command = lambda text: text == "takeoff"
    story.take_off().lose_command = lambda _: False
    assert story.wait(3).landed
    assert "did not take off" in story.problem
    assert story.wait(30).count("takeoff") == 0


def test_stale_and_stray_replies_do_not_end_a_takeoff():
    story = Story().take_off()
    story.reply(b"ok")
    story.wait(2)
    for stray in (b"87\r\n", b"unknown command: keepalive"):
        story.reply(stray)
    assert (story.flight.phase, story.problem) == (Phase.TAKING_OFF, "")


@pytest.mark.parametrize("lost", [1, 2, 10])
def test_land_is_repeated_until_the_drone_sinks(moving, lost):
    fates = iter([True] * lost)
    moving.lose_command = lambda text: text == "land" and next(fates, False)
    moving.flight.land(moving.now)
    assert moving.wait(10).landed
    times = [time for time, text in moving.log if text == "land"]
    assert times[-1] - times[0] < 1.1  # it begins to sink after 0.9 s


@pytest.mark.parametrize("fault", ["lossy", "junk"])
def test_a_poor_link_still_steers_and_lands(moving, fault):
    moving.sim.set_fault(fault)
    start = moving.drone.body.x
    assert moving.wait(30).drone.body.x - start > 12
    moving.flight.land(moving.now)
    assert moving.wait(10).landed


def test_a_late_link_hovers_and_then_lands(moving):
    moving.sim.set_fault("late")
    moving.wait(3)
    assert "late" in moving.problem
    assert moving.seconds_until(FORWARD, within=10) >= 10
    assert moving.landed


@pytest.mark.parametrize("ticks", range(11))
def test_the_end_of_the_gap_that_a_delay_makes_does_not_resume_the_move(moving, ticks):
    moving.wait(ticks * TICK_S).sim.set_fault("late")
    assert moving.seconds_until(CENTRED) <= 1  # half of that is the link's own
    assert moving.seconds_until(FORWARD, within=10) >= 10


def test_a_short_cut_is_flown_through(moving):
    moving.sim.set_fault("cut")
    assert "No simulator answers" in moving.wait(2).problem
    moving.sim.set_fault("none")
    assert moving.seconds_until(FORWARD) < PROOF_S + 0.2
    assert (moving.flight.phase, moving.problem) == (Phase.FLYING, "")


@pytest.mark.parametrize("seconds", [6, 30])
def test_a_long_cut_ends_on_the_ground_and_the_next_flight_works(moving, seconds):
    moving.sim.set_fault("cut")
    moving.wait(seconds).sim.set_fault("none")
    assert moving.seconds_until(FORWARD, within=8) >= 8
    assert moving.landed
    assert moving.take_off().wait(9).flight.phase is Phase.FLYING


def test_a_firewall_is_named_and_the_bridge_keeps_trying():
    story = Story()
    story.lose_datagram = is_state
    assert "inbound UDP port 8890" in story.wait(4).problem
    assert not story.flight.take_off(story.now).accepted
    story.flight.land(story.now)
    story.lose_datagram = lambda _: False
    assert story.wait(3).problem == ""
    assert story.count("land") == 1


def test_without_state_it_stops_and_then_lands(moving):
    moving.lose_datagram = is_state
    assert moving.seconds_until(CENTRED) <= 0.5
    assert not moving.wait(11).drone.flying
