"""What real drones have been seen or reported to do. Where reports differ, each behaviour is flown."""

import itertools
import math

import pytest
from tello_story import AHEAD, FORWARD, PORT, STILL, Story, flying_forward, is_state

from heed_sim.tello.radio import Datagram
from tello_bridge.phase import Phase
from tello_bridge.sticks import CENTRED

CLIMB = (0, 0, 0.4, 0)


@pytest.mark.parametrize("replies_to", ["first", "sender"])
def test_a_second_bridge_on_one_battery_flies_as_the_first_did(replies_to):
    story = flying_forward(replies_to=replies_to)
    story.flight.land(story.now)
    story.wait(5).start_bridge()
    assert story.take_off().wait(9).flight.phase is Phase.FLYING
    started = story.wait(0.5).now
    assert {text for time, text in story.wait(5).log if time > started} == {FORWARD, "battery?"}


def test_a_drone_that_another_program_greeted_first_is_not_flown_and_the_remedy_is_named():
    story = Story()
    story.send("command", sender=("127.0.0.1", 8889))
    answer = story.wait(5).flight.take_off(story.now)
    assert (answer.accepted, "Switch it off and on" in answer.message) == (False, True)


@pytest.mark.parametrize("tof_range", [0.0, 1.5, 10.0])
@pytest.mark.parametrize("height_drift", [-0.035, 0.035])
def test_the_height_is_known_beyond_the_range_finders_reach(tof_range, height_drift):
    story = Story(tof_range=tof_range, height_drift=height_drift).take_off().wait(9)
    for velocity, seconds in ((CLIMB, 3), (STILL, 60), (CLIMB, 5), ((0, 0, -0.4, 0), 8)):
        story.velocity = velocity
        for _ in range(seconds):
            assert story.wait(1).reckoning.position[2] == pytest.approx(story.drone.body.z, abs=0.25)
    story.flight.land(story.now)
    assert (story.wait(8).landed, story.problem) == (True, "")


def test_out_of_range_on_the_ground_is_not_lifted():
    story = Story()
    story.lose_command = lambda text: text == "takeoff"
    story.take_off().reply(b"ok")
    assert story.flight.state.height == math.inf
    assert (story.flight.state.lifted, story.flight.phase) == (False, Phase.TAKING_OFF)


def test_out_of_range_in_the_air_is_not_landed_whatever_the_drones_own_height_says():
    story = flying_forward(tof_range=0.0).wait(40)
    assert story.flight.state.climbed < 0
    story.start_bridge()
    for _ in range(20):
        assert not story.wait(0.1).flight.surely_landed(story.now)
    assert story.wait(9).landed


def test_one_late_reply_just_before_a_take_off_does_not_land_it():
    story, held = Story().wait(3), []
    story.lose_datagram = lambda datagram: not is_state(datagram) and not held.append(datagram)
    story.seconds_until("battery?")
    assert story.flight.take_off(story.now).accepted
    story.wait(0.55).lose_datagram = lambda _: False
    story.reply(held[0].data)
    assert story.flight.connection.round_trip >= 0.5
    story.velocity = AHEAD
    assert story.seconds_until(FORWARD) < 9
    assert story.count("land") == 0


def test_a_link_that_turns_late_during_the_take_off_is_never_steered_by():
    story = Story().take_off().wait(2)
    story.sim.set_fault("late")
    story.velocity = AHEAD
    assert story.seconds_until(FORWARD, within=25) >= 25
    assert story.landed


@pytest.mark.parametrize("reply", ["error", "early_error"])
@pytest.mark.parametrize("tof_range", [0.0, 2.0])
def test_a_take_off_that_is_answered_error_and_lifts_is_landed(reply, tof_range):
    story = Story(takeoff_reply=reply, tof_range=tof_range).take_off()
    story.velocity = AHEAD
    assert story.wait(20).landed
    assert (story.count(FORWARD), story.drone.body.motor_time > 1) == (0, True)
    assert "said 'error'" in story.problem
    assert "lifted all the same" in story.problem


def test_heat_on_the_ground_is_warned_of_in_time_and_named_when_the_drone_switches_off():
    story = Story(overheats=True)
    assert story.wait(170).problem == ""
    assert "is hot" in story.wait(30).problem
    assert story.flight.connection.connected(story.wait(30).now)
    assert "may have switched itself off" in story.wait(20).problem


@pytest.mark.parametrize("ticks", range(0, 12, 2))
@pytest.mark.parametrize("bridge_dies", [False, True])
def test_no_command_follows_another_datagram_within_a_tenth_of_a_second(ticks, bridge_dies):
    story = Story(command_gap=0.09).wait(ticks * 0.05).take_off()
    story.flight.send_when_quiet("streamon")
    story.velocity = AHEAD
    story.wait(10 + ticks * 0.05)
    story.bridge_runs = False if bridge_dies else story.flight.land(story.now).accepted
    assert not story.wait(7).drone.flying
    assert story.count(FORWARD) > 0
    for (earlier, _), (later, text) in itertools.pairwise(story.log):
        assert text.startswith("rc") or later - earlier > 0.099, (later, text)


def test_sticks_that_never_stop_changing_do_not_shut_out_the_questions():
    story = flying_forward()
    before = story.count("battery?")
    for tick in range(200):
        story.velocity = (0.3 + tick % 2 / 10, 0, 0, 0)
        story.wait(0.05)
    assert story.count("battery?") - before >= 8


@pytest.mark.parametrize("request_", ["land", "emergency"])
def test_a_take_off_that_is_still_waiting_its_turn_is_called_off(request_):
    story = Story().wait(3)
    story.seconds_until("battery?")
    assert story.flight.take_off(story.now).accepted
    getattr(story.flight, request_)(story.now)
    assert (story.wait(5).count("takeoff"), story.landed) == (0, True)


@pytest.mark.parametrize("speed", [0.06, 0.15, 0.37, 0.8])
@pytest.mark.parametrize("heading", [0.0, 0.7])
@pytest.mark.parametrize(
    "drone", [{"speed_share": 0.66}, {"speed_share": 0.82}, {"speed_reading": "truncated"}]
)
def test_odometry_reads_less_than_a_fifth_short_at_any_speed(drone, heading, speed):
    story = Story(takeoff_time=1, **drone)
    story.drone.body.yaw = heading
    story.take_off().wait(2).velocity = (speed, 0, 0, 0)
    body = story.wait(15).drone.body
    assert 0.8 <= math.hypot(*story.reckoning.position[:2]) / math.hypot(body.x, body.y) <= 1.25


def test_the_guardian_does_not_take_the_reply_to_a_take_off_for_a_landing():
    story = Story().take_off().wait(6)
    story.bridge_runs = False
    story.lose_command = lambda text: text == "land" and story.now < 13
    assert not story.wait(4).guardian.confirmed
    assert not story.wait(6).drone.flying
    assert story.guardian.confirmed


def test_a_guardian_that_gives_up_confirms_nothing():
    story = flying_forward()
    story.bridge_runs = False
    story.sim.set_fault("cut")
    assert (story.wait(25).guardian.in_charge, story.guardian.confirmed) == (False, False)


def test_the_simulator_drops_a_hurried_command_only_if_told_to():
    for gap, flying in ((0.0, True), (0.05, False)):
        story = Story(command_gap=gap).wait(3)
        story.bridge_runs = False
        story.wait(1)
        for command in (CENTRED, "takeoff"):
            story.sim.receive(story.now, Datagram(command.encode(), PORT))
        assert story.wait(1).drone.flying == flying
