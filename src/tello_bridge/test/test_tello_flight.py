"""Stories of the flight logic and the guardian with the simulated drone, in simulated time."""

import math
from dataclasses import replace

import pytest

from heed_sim.tello.radio import Datagram
from heed_sim.tello.settings import SimSettings
from heed_sim.tello.simulator import Simulator
from tello_bridge.connection import PROOF_S
from tello_bridge.flight import TICK_S, Flight
from tello_bridge.guardian import Guardian
from tello_bridge.phase import Phase
from tello_bridge.replies import parse_reply
from tello_bridge.settings import LinkSettings
from tello_bridge.sticks import CENTRED
from tello_bridge.telemetry import parse_state

BRIDGE, GUARDIAN, STATE = (("127.0.0.1", port) for port in (1, 2, 8890))
STILL, AHEAD = (0, 0, 0, 0), (0.5, 0, 0, 0)
FORWARD = "rc 0 50 0 0"


class Story:
    def __init__(self, **drone):
        self.now = 0.0
        self.log = []
        self.sim = Simulator(SimSettings(**drone), self.now, lambda text: self.log.append((self.now, text)))
        self.drone = self.sim.firmware
        self.velocity = STILL  # None is a dead supervisor
        self.lose_command = self.lose_datagram = lambda _: False
        self.guardian = Guardian(lambda text: self.send(text, GUARDIAN))
        self.start_bridge()

    def start_bridge(self):
        self.flight = Flight(LinkSettings(), self.send, self.now)
        self.bridge_runs = True

    def send(self, text, sender=BRIDGE):
        if not self.lose_command(text):
            self.sim.receive(self.now, Datagram(text.encode(), sender))

    def reply(self, data):
        self.flight.on_reply(self.now, parse_reply(data))

    def wait(self, seconds):
        for _ in range(round(seconds / TICK_S)):
            self.now += TICK_S
            for datagram in self.sim.step(self.now):
                if not self.lose_datagram(datagram):
                    self._deliver(datagram)
            if self.bridge_runs:
                if self.velocity:
                    self.flight.steer(self.now, self.velocity, age=0)
                self.flight.tick(self.now)
                if self.flight.phase or self.flight.surely_landed(self.now):
                    self.guardian.on_beat(self.now, self.flight.phase)
            self.guardian.tick(self.now)
        return self

    def _deliver(self, datagram):
        if datagram.peer == STATE:
            if self.bridge_runs and (state := parse_state(datagram.data)):
                self.flight.on_state(self.now, state)
        elif reply := parse_reply(datagram.data):
            if datagram.peer == GUARDIAN:
                self.guardian.on_reply(reply)
            elif self.bridge_runs:
                self.flight.on_reply(self.now, reply)

    def take_off(self):
        assert self.wait(1).flight.take_off(self.now).accepted
        return self

    def count(self, command):
        return sum(text == command for _, text in self.log)

    def seconds_until(self, command, within=30):
        started, seen = self.now, self.count(command)
        while self.count(command) == seen and self.now - started < within:
            self.wait(TICK_S)
        return self.now - started

    @property
    def problem(self):
        return self.flight.problem(self.now)

    @property
    def landed(self):
        return self.flight.phase is Phase.LANDED and not self.drone.flying


@pytest.fixture
def moving():
    story = Story().take_off()
    story.velocity = AHEAD
    assert story.wait(5).log[-1][1] in (FORWARD, "battery?")
    return story


@pytest.mark.parametrize(("sdk", "version"), [(13, "1.3"), (20, "2.0"), (30, "3.0")])
def test_a_normal_flight_has_one_takeoff_and_one_land(sdk, version):
    story = Story(sdk=sdk, takeoff_time=8.7, land_time=4.2).take_off()
    story.velocity = AHEAD
    assert not story.flight.take_off(story.now).accepted
    assert story.wait(8.6).flight.phase is Phase.TAKING_OFF
    assert story.count(FORWARD) == 0
    assert story.wait(0.3).flight.phase is Phase.FLYING
    for _ in range(10):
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


def test_sticks_are_repeated_at_20_hz_which_keeps_the_drone_up(moving):
    before = moving.count(FORWARD)
    assert moving.wait(30).count(FORWARD) - before == 600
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
    assert stop + moving.seconds_until("land") == pytest.approx(5, abs=0.15)
    moving.velocity = AHEAD
    assert moving.seconds_until(FORWARD, within=5) >= 5
    assert moving.landed
    assert "No cmd_vel" in moving.problem


def test_a_lost_reply_never_sends_takeoff_twice():
    story = Story().take_off()
    story.lose_datagram = lambda datagram: datagram.data == b"ok"
    assert story.wait(60).flight.phase is Phase.FLYING
    story.flight.land(story.now)
    assert story.wait(6).landed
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


def test_a_low_battery_is_named_before_takeoff():
    story = Story(battery=5).wait(1)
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
    assert moving.wait(3).landed


@pytest.mark.parametrize("drone_listens", [True, False])
def test_land_does_not_wait_for_a_takeoff(drone_listens):
    story = Story().take_off().wait(2)
    story.lose_command = lambda text: not drone_listens and story.now < 5.2
    story.flight.land(story.now)
    story.velocity = AHEAD
    assert story.wait(6).landed
    assert story.count(FORWARD) == 0


@pytest.mark.parametrize("lost", [1, 2, 10])
def test_land_is_repeated_until_the_drone_sinks(moving, lost):
    fates = iter([True] * lost)
    moving.lose_command = lambda text: text == "land" and next(fates, False)
    moving.flight.land(moving.now)
    assert moving.wait(8).landed
    assert moving.count("land") == 1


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
    assert moving.seconds_until(FORWARD, within=5) >= 5
    assert moving.landed
    assert moving.take_off().wait(5).flight.phase is Phase.FLYING


def test_a_firewall_is_named_and_the_bridge_keeps_trying():
    story = Story()
    story.lose_datagram = lambda datagram: datagram.peer == STATE
    assert "inbound UDP port 8890" in story.wait(4).problem
    assert not story.flight.take_off(story.now).accepted
    story.flight.land(story.now)
    story.lose_datagram = lambda _: False
    assert story.wait(1).problem == ""
    assert story.count("land") == 1


def test_without_state_it_stops_and_then_lands(moving):
    moving.lose_datagram = lambda datagram: datagram.peer == STATE
    assert moving.seconds_until(CENTRED) <= 0.5
    assert not moving.wait(9).drone.flying


def test_a_landing_that_nobody_asked_for_is_noticed(moving):
    moving.drone.body.battery = 2
    assert moving.wait(6).landed
    assert "landed by itself" in moving.problem


def test_emergency_passes_a_pending_takeoff_and_is_repeated_until_it_works():
    story = Story().take_off().wait(1)
    story.lose_command = lambda _: story.now < 6
    story.flight.emergency(story.now)
    assert story.wait(3.9).drone.flying
    assert not story.wait(0.3).drone.flying
    assert story.wait(3).landed
    assert story.seconds_until("emergency", within=2) >= 2


def test_a_drone_held_in_the_hand_is_not_taken_for_flying():
    story = Story().wait(1)
    held = replace(story.flight.state, height=1.0)
    story.lose_datagram = lambda datagram: datagram.peer == STATE
    for _ in range(50):
        story.flight.on_state(story.wait(0.1).now, held)
    assert (story.count("land"), story.flight.phase) == (0, Phase.LANDED)


def test_a_restarted_bridge_stops_and_lands_and_will_not_take_off(moving):
    moving.start_bridge()
    assert moving.seconds_until(CENTRED) <= 0.11
    assert not moving.flight.take_off(moving.wait(0.1).now).accepted
    assert moving.seconds_until(FORWARD, within=6) >= 6
    assert moving.landed
    assert moving.count("takeoff") == 1


@pytest.mark.parametrize("fault", ["none", "lossy"])
def test_the_guardian_stops_lands_and_falls_silent(moving, fault):
    moving.sim.set_fault(fault)
    moving.bridge_runs = False
    assert moving.seconds_until(CENTRED) <= 0.5
    assert not moving.wait(8).drone.flying
    assert moving.seconds_until(CENTRED, within=2) >= 2


def test_the_guardian_leaves_an_unreachable_drone_to_its_own_timer(moving):
    moving.bridge_runs = False
    moving.lose_command = lambda text: text == "land"
    assert not moving.wait(40).drone.flying


@pytest.mark.parametrize(("seconds", "flies_on"), [(1, True), (2.5, False)])
def test_a_bridge_that_was_held_up_never_fights_the_guardian(moving, seconds, flies_on):
    moving.bridge_runs = False
    moving.wait(seconds).bridge_runs = True
    assert (moving.seconds_until(FORWARD, within=5) < 1) == flies_on
    assert moving.drone.flying == flies_on


def test_the_guardian_sends_nothing_to_a_drone_on_the_ground():
    story = Story().wait(1)
    story.bridge_runs = False
    before = len(story.wait(0.1).log)
    assert len(story.wait(30).log) == before
