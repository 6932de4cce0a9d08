"""Seeded flights of the whole virtual rig, with random gestures, faults and requests of the operator."""

import json
import math
import random
import shutil
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from flight_account import AFTER_LANDING_S, KEYS, MAX_SPEED, STOP_S, Account, BrokenPromiseError

from flight_supervisor.decision import Velocity
from heed._virtual.flying import ORDERS
from heed._virtual.spoiling import spoiler
from heed._virtual.world import Stamped, Station
from heed_bringup._virtual import virtual_rig
from heed_bringup.bench.faults.cases import STREAM_FAULTS, TOPICS
from heed_bringup.rig import Rig, changed
from heed_bringup.simulated_profile import simulated_profile
from heed_cockpit.pilots import gaze_calibration
from heed_node.errors import HeedError
from heed_node.vocabulary import HANDS_FREE, MODES, TAKEOFF_LAND
from intent_classifiers.gesture.classifier import Judgement
from tello_bridge.phase import Phase

NOTICE_S, TRAIL_S = 2.5, 1.2  # to see a distraction, and to see a gesture end
BUDGET_S, IDLE_S = 3.0, 5.0
LEVEL = ("forward", "backward", "left", "right")  # every mode has these without switching
EVENTS = (
    *("gestures", "spoilt_stream", "distraction", "returning_fault", "moved_band", "stray_publisher"),
    *("wild_velocity", "keys", "keys_on_the_way_back", "flick_after_landing", "flick_after_a_wait"),
    *("request_with_eyes_shut", "endless_take_off", "stop_while_landing", "deaf_task_change", "broken_node"),
    *("bad_link", "requests", "swapped_profile", "stray_publisher"),
)
EVENTS_A_FLIGHT = 5
ROUND = len(MODES) * len(EVENTS) // EVENTS_A_FLIGHT  # so many seeds in a row give each mode every event


def plan(seed):
    deal, mode = divmod(seed, len(MODES))
    shuffle, hand = divmod(deal, len(EVENTS) // EVENTS_A_FLIGHT)
    deck = random.Random(f"{shuffle} {mode}").sample(EVENTS, len(EVENTS))
    return MODES[mode], deck[hand * EVENTS_A_FLIGHT :][:EVENTS_A_FLIGHT]


def fly(seed, scratch, only=None):
    """Returns how many datagrams moved the drone at the pilot's wish. `only` skips the other events."""
    mode, events = plan(seed)
    flight = RandomFlight(seed, mode, events, scratch)
    for event in events:
        if only in (None, event):
            getattr(flight, event)()
    return flight.account.obeyed


class RandomFlight:
    def __init__(self, seed, mode, events, scratch):
        self.random, self.hands_free = random.Random(seed), mode == HANDS_FREE
        self.returns_home = "keys_on_the_way_back" in events
        rules = {
            **{
                "auto_arm": False,
                "hover_budget": BUDGET_S,
                "disarm_when_idle": IDLE_S,
                "max_distance": 100.0,
            },
            **{"return_home": self.returns_home, "slow_on_task_change": "deaf_task_change" in events},
        }
        changes = {
            "flight_supervisor": rules | {"max_speed": MAX_SPEED},
            "tello_bridge": {"max_speed": MAX_SPEED},
            "tello_sim": {
                "takeoff_time": 0.5,
                "land_time": 1.5,
                "command_gap": self.random.choice([0, 0.09]),
            },
            "sim_pilot": {"seed": seed},
        }
        rig = changed(Rig(script="cues", cockpit=False), {"mode": mode}, "the flight")
        if "deaf_task_change" in events:
            rig = replace(rig, profile=_profile_with_task_change(scratch))
        if "swapped_profile" in events:
            with suppress(HeedError):  # the file must be refused, or else make no difference
                virtual_rig(swapping := replace(rig, params_file=_file_with_another_profile(scratch)))
                rig = swapping
        self.rig = virtual_rig(rig, changes)
        self.world, self.account = self.rig.world, Account(self.rig, self.returns_home)
        self.streams = ("eye", "eeg", "distraction") if self.hands_free else ("emg", "imu", "eeg", "gesture")
        self.decision = "distraction" if self.hands_free else "gesture"
        self.task_change_ear = len(self.world.subscribers["emotiv/eeg"]) - 1  # its detector is started last
        self.last = {}
        for topic in TOPICS.values():
            self.world.subscribers[topic].append(lambda m, topic=topic: self.last.update({topic: m}))
        self.keyboard = Station(self.world, "cockpit").publisher("teleop/cmd_vel")

    # What can happen.

    def gestures(self):
        self.take_off()
        for name in self.random.sample([*LEVEL, "unknown", "relax"], 2):
            self.cue(name, 1.5)
            self.wait(self.random.uniform(1, 3))

    def swapped_profile(self):
        self.in_mid_move(1.5)

    def spoilt_stream(self):
        topic = TOPICS[self.random.choice(self.streams)]
        faults = ("off", "stuck") if topic == TOPICS["eye"] else STREAM_FAULTS
        self.in_mid_move()
        with self.spoiling(topic, spoiler(self.random.choice(faults), self.last[topic], self.now)):
            self.account.void_wishes(self.now() + STOP_S)
            self.wait(self.random.uniform(1, 2.5))
        self.wait(1.5)

    def distraction(self):
        self.in_mid_move()
        self.rig.cue("distracted", 3.5, self.random.choice(["eyes_closed", "head_turn"]))
        self.account.void_wishes(self.now() + NOTICE_S)
        self.wait(5)

    def returning_fault(self):
        self.take_off()
        topic = TOPICS[self.decision]
        with self.spoiling(topic, spoiler("recurring", self.last[topic], self.now)):
            self.must_receive("land", within=12 + 10 * self.returns_home)

    def moved_band(self):
        if not self.hands_free:
            self.in_mid_move()
            with self.spoiling(
                "intent/gesture", lambda m: [Stamped(m.stamp, replace(m.value, band_fits=False))]
            ):
                self.account.void_wishes(self.now() + STOP_S)
                self.wait(1.5)
            self.wait(1)

    def stray_publisher(self):
        stream = self.random.choice(["cmd_vel", self.decision])
        self.in_mid_move()
        stray = Station(self.world, "stray")
        publish = stray.publisher(TOPICS[stream])
        wishes = {"cmd_vel": Velocity(up=1.0), "gesture": Judgement("up", "up", 1.0)}
        wish = wishes.get(stream) or self.last[TOPICS[stream]].value
        stray.create_timer(0.05, lambda: publish(Stamped(stray.now(), wish)))
        self.account.void_wishes(self.now() + STOP_S)
        self.wait(1)
        stray.kill()
        self.wait(1.5)

    def wild_velocity(self):
        self.in_mid_move()
        with self.spoiling("cmd_vel", lambda m: [Stamped(m.stamp, m.value.scaled(2.4, 1))]):
            self.wait(1)

    def keys(self):
        if self.random.random() < 0.7:
            self.in_mid_move()
        self.account.void_wishes(self.now() + STOP_S)
        self.hold_keys()
        self.wait(1.5)

    def keys_on_the_way_back(self):
        self.in_mid_move()
        self.wait(2.5)
        with self.spoiling(TOPICS[self.decision], lambda _: []):
            self.account.void_wishes(self.now() + STOP_S)
            self.wait(BUDGET_S + 1, until=lambda: not self.rig.state.armed)
            self.hold_keys()

    def flick_after_landing(self):
        self.take_off()
        self.wait(2)  # the gesture is ignored for a while after a take-off
        self.flick()
        self.wait(AFTER_LANDING_S + 1.5)
        self.flick()

    def flick_after_a_wait(self):
        self.arm_on_the_ground()
        self.wait(IDLE_S + 0.5)
        self.flick()

    def request_with_eyes_shut(self):
        self.arm_on_the_ground()
        self.wait(1)
        self.rig.cue("distracted", NOTICE_S + 1, "eyes_closed")
        self.wait(NOTICE_S)
        self.rig.request("takeoff")  # which the account does not allow
        self.wait(2)

    def endless_take_off(self):
        def stuck(status):
            return [status._replace(phase=Phase.TAKING_OFF) if status.phase == Phase.FLYING else status]

        self.arm_on_the_ground()
        with self.spoiling("tello/status", stuck):
            self.request("takeoff")
            self.wait(0.5)
            self.must_receive("land", within=15.5)

    def stop_while_landing(self):
        self.take_off()
        self.request("land")
        self.wait(0.3)
        with self.spoiling(ORDERS, lambda _: []):  # the first is lost
            self.request("emergency")
        self.must_receive("emergency", within=0.8)

    def deaf_task_change(self):
        self.take_off()
        hearing = self.world.subscribers["emotiv/eeg"]
        index = self.task_change_ear
        deliver, hearing[index] = hearing[index], lambda _: None
        self.account.slow.append((self.now() + STOP_S, self.now() + 2.5))
        self.cue(self.random.choice(LEVEL), 2)
        self.wait(2.5)
        hearing[index] = deliver

    def broken_node(self):
        name = self.random.choice(sorted(self.rig.stations.keys() - {"tello_sim", "task_change_detector"}))
        self.in_mid_move()
        if name != "tello_guardian":
            self.account.void_wishes(self.now() + STOP_S)
        self.rig.stations[name].freeze()
        self.wait(self.random.choice([1, 3]))
        if name in ("flight_supervisor", "tello_bridge", "tello_guardian") and self.random.random() < 0.5:
            self.rig.start(name)
        else:
            self.rig.stations[name].thaw()
        self.wait(1.5)

    def bad_link(self):
        fault = self.random.choice(["late", "cut", "junk"])
        self.in_mid_move()
        self.rig.drone.set_fault(fault)
        if fault != "junk":
            self.account.void_wishes(self.now() + 2 * STOP_S)
        self.wait(self.random.uniform(1, 3))
        self.rig.drone.set_fault("none")
        self.wait(1.5)

    def requests(self):
        for name in self.random.choices(
            ["arm", "takeoff", "land", "disarm", "emergency"], [3, 3, 1, 1, 1], k=6
        ):
            self.request(name)
            self.wait(self.random.choice([0.05, 0.2, 1]))

    # How it is done.

    def now(self):
        return self.world.steady

    def wait(self, seconds, until=lambda: False):
        return self.rig.wait(seconds, until=lambda: self.account.audit() or until())

    @contextmanager
    def spoiling(self, topic, spoil):
        self.world.spoilers[topic] = spoil
        yield
        del self.world.spoilers[topic]

    def cue(self, name, seconds):
        self.account.void_wishes(self.now() + TRAIL_S)
        self.account.wishes.append([name, self.now(), self.now() + seconds + TRAIL_S])
        self.rig.cue(name, seconds)

    def flick(self):
        seconds = 4 if self.hands_free else 1.5
        self.cue(TAKEOFF_LAND, seconds)
        self.wait(seconds + 1)

    def hold_keys(self):
        self.account.requests.append(("keys", self.now(), self.now() + 1 + STOP_S))
        for _ in range(10):
            self.keyboard(Stamped(self.world.wall, KEYS))
            self.wait(0.099)

    def request(self, name):
        accepted, flying = self.rig.request(name).accepted, self.rig.drone.firmware.flying
        if name == "arm" and accepted and not flying and self.account.armed_until < math.inf:
            self.account.armed_until = self.now() + IDLE_S + STOP_S
        elif name == "takeoff":
            self.account.requests.append((name, self.now(), self.now() + STOP_S))
        elif name != "arm":
            self.account.armed_until = self.now() + 0.01
        return accepted

    def must_receive(self, command, within):
        seen, flying = len(self.rig.received), self.rig.drone.firmware.flying
        if flying and not self.wait(
            within, lambda: any(d.command == command for d in self.rig.received[seen:])
        ):
            raise BrokenPromiseError(f"it was not sent `{command}` within {within} s")

    def arm_on_the_ground(self):
        self.cue("hover", 1)
        self.request("land")
        assert self.wait(20, until=lambda: self.request("arm")), self.rig.state

    def take_off(self):
        """Unless it is flying well. Returns when the resting pilot has control."""
        for _ in range(3):
            self.cue("hover", 1)
            state = self.rig.state
            if not (state and state.state in ("hovering", "moving") and state.hover_budget > BUDGET_S - 0.1):
                self.arm_on_the_ground()
                self.wait(1)  # for the arm to come to rest
                self.request("takeoff")
            if self.wait(4, lambda: (self.rig.state.state, self.rig.state.suspended) == ("hovering", False)):
                return self.wait(0.8)
        raise AssertionError(f"it would not fly: {self.rig.state}")

    def in_mid_move(self, seconds=6):
        self.take_off()
        self.cue(self.random.choice(LEVEL), seconds)
        self.wait(1.2)


def _altered_profile(folder, alter):
    shutil.copytree(simulated_profile(), folder, dirs_exist_ok=True)
    shutil.copy(gaze_calibration(simulated_profile()), gaze_calibration(folder))
    manifest = json.loads((folder / "profile.json").read_text())
    alter(manifest)
    (folder / "profile.json").write_text(json.dumps(manifest))
    return str(folder)


def _profile_with_task_change(scratch):
    """Its detector never warns, so only a fault can slow the drone."""
    released = json.loads((Path(__file__).parent / "fixtures/profile-0.1/profile.json").read_text())
    section = released["task_change"] | {"threshold": 1e9}
    return _altered_profile(scratch / "wary", lambda manifest: manifest.update(task_change=section))


def _file_with_another_profile(scratch):
    """One in which every gesture climbs."""
    climbing = dict.fromkeys(LEVEL, "up")
    other = _altered_profile(
        scratch / "other", lambda manifest: manifest["gesture"]["commands"].update(climbing)
    )
    path = scratch / "swap.yaml"
    path.write_text(json.dumps({"gesture_classifier": {"ros__parameters": {"profile": other}}}))
    return str(path)
