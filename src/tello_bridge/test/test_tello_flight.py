"""Taking off, steering, landing and stopping, over a good link."""

import itertools
import math
from dataclasses import replace

import pytest
from tello_story import AHEAD, FORWARD, Story, flying_forward, is_state

from tello_bridge.phase import Phase
from tello_bridge.sticks import CENTRED


@pytest.fixture
def moving():
    return flying_forward()


@pytest.mark.parametrize(("sdk", "version"), [(13, "1.3"), (20, "2.0"), (30, "3.0")])
def test_a_normal_flight_has_one_takeoff_and_one_land(sdk, version):
    story = Story(sdk=sdk).take_off()
    story.velocity = AHEAD
    assert not story.flight.take_off(story.now).accepted
    assert story.wait(8.5).flight.phase is Phase.TAKING_OFF
    assert story.count(FORWARD) == 0
    assert story.wait(0.4).flight.phase is Phase.FLYING
    for _ in range(11):
        assert story.flight.land(story.wait(0.5).now).accepted
    assert story.landed
    assert (story.count("takeoff"), story.count("land"), story.problem) == (1, 1, "")
    assert story.flight.connection.sdk == version


@pytest.mark.parametrize(
    ("velocity", "command"),
    [
        ((1, 0, 0, 0), "rc 0 100 0 0"),
        ((0, 0.3, 0, 0), "rc -30 0 0 0"),
        ((0, 0, -0.25, 0), "rc 0 0 -25 0"),
        ((0, 0, 0, 0.5), "rc 0 0 0 -50"),
    ],
)
def test_a_change_is_sent_at_once_in_the_drones_axes(moving, velocity, command):
    sent = []
    moving.lose_command = sent.append
    for _ in range(2):
        moving.flight.steer(moving.now, velocity, age=0)
    assert sent == [command]


def test_sticks_are_repeated_but_for_the_silence_before_a_question_which_keeps_the_drone_up(moving):
    started = moving.now
    times = [time for time, text in moving.wait(30).log if text == FORWARD and time > started]
    assert len(times) > 450
    assert max(later - earlier for earlier, later in itertools.pairwise(times)) < 0.16
    assert moving.drone.body.z == pytest.approx(1)


@pytest.mark.parametrize(
    ("velocity", "age"),
    [((math.nan, 0, 0, 0), 0), ((0, 0, 0, -math.inf), 0), ((0, -1.01, 0, 0), 0), (AHEAD, 0.31), (AHEAD, -60)],
)
def test_a_bad_velocity_is_refused_and_stops_the_drone(moving, velocity, age):
    sent = []
    moving.lose_command = sent.append
    assert moving.flight.steer(moving.now, velocity, age)
    assert (sent, moving.flight.sticks.refused) == ([CENTRED], 1)


def test_the_timeout_counts_from_the_stamp(moving):
    moving.velocity = None
    moving.flight.steer(moving.now, AHEAD, age=0.25)
    assert moving.seconds_until(CENTRED) < 0.2


def test_without_a_supervisor_it_stops_and_then_lands(moving):
    moving.velocity = None
    stop = moving.seconds_until(CENTRED)
    assert 0.3 <= stop <= 0.41
    assert stop + moving.seconds_until("land") == pytest.approx(5.1, abs=0.15)
    moving.velocity = AHEAD
    assert moving.seconds_until(FORWARD, within=5) >= 5
    assert moving.landed
    assert "No cmd_vel" in moving.problem


def test_a_low_battery_is_named_before_takeoff():
    story = Story(battery=5).wait(3)
    assert story.flight.take_off(story.now) == (False, story.problem)
    assert "5%" in story.problem
    assert story.wait(1).count("takeoff") == 0


@pytest.mark.parametrize(
    ("error", "hint"),
    [(b"error No valid imu", "light"), (b"error Not joystick", "busy"), (b"ERROR", "battery")],
)
def test_a_refusal_is_passed_on_with_a_hint(error, hint):
    story = Story()
    story.lose_command = lambda text: text == "takeoff"
    story.take_off().reply(error)
    assert story.wait(3).landed
    assert error.decode() in story.problem
    assert hint in story.problem


def test_an_error_in_flight_leaves_sticks_and_landing_usable(moving):
    moving.reply(b"error No valid imu")
    assert moving.seconds_until(FORWARD) < 0.1
    moving.flight.land(moving.now)
    assert moving.wait(4.5).landed


@pytest.mark.parametrize("drone_listens", [True, False])
def test_land_does_not_wait_for_a_takeoff(drone_listens):
    story = Story().take_off().wait(2)
    story.lose_command = lambda text: not drone_listens and story.now < 7.2
    story.flight.land(story.now)
    story.velocity = AHEAD
    assert story.wait(8).landed
    assert story.count(FORWARD) == 0


def test_a_landing_that_nobody_asked_for_is_noticed(moving):
    moving.drone.body.battery = 2
    assert moving.wait(8).landed
    assert "landed by itself" in moving.problem


def test_emergency_passes_a_pending_takeoff_and_is_repeated_until_it_works():
    story = Story().take_off().wait(1)
    story.lose_command = lambda _: story.now < 8.1
    story.flight.emergency(story.now)
    assert story.wait(3.9).drone.flying
    assert not story.wait(0.3).drone.flying
    assert story.wait(3).landed
    assert story.seconds_until("emergency", within=2) >= 2


def test_the_sticks_of_a_move_that_an_emergency_stop_ended_are_centred_before_the_next_takeoff():
    story = flying_forward()
    story.flight.emergency(story.now)
    commands = [text for _, text in story.wait(5).take_off().log]
    assert commands.count("takeoff") == 2
    assert [text for text in commands if text.startswith("rc")][-1] == CENTRED


def test_a_drone_held_in_the_hand_is_not_taken_for_flying():
    story = Story(blind_on_ground=False).wait(1)
    held = replace(story.flight.state, height=1.0)
    story.lose_datagram = is_state
    story.flight.on_state(story.now, held)
    assert "not on the ground" in story.flight.take_off(story.now).message
    for _ in range(50):
        story.flight.on_state(story.wait(0.1).now, held)
    assert (story.count("land"), story.flight.phase) == (0, Phase.LANDED)
