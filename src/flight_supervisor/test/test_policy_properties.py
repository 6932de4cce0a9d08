"""No sequence of inputs moves the drone on a gesture while distracted, unknown, stale or disarmed.

The machine keeps its own account of what was sent and ordered, and reads nothing of the policy's state.
"""

import math
from dataclasses import replace
from unittest.mock import ANY

import pytest
from hypothesis import Phase as Search
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test
from supervised import Scene

from flight_supervisor import doubts, feed, flight, gate, intent
from flight_supervisor.decision import STILL, Order, Velocity
from flight_supervisor.inputs import Attention, Eye, Phase
from flight_supervisor.policy import Policy
from heed_node.regions import TARGETS
from heed_node.vocabulary import MOVEMENTS, UNKNOWN, VOCABULARY

NEEDED = {
    "gesture": ("arm", "attention"),
    "tilt": ("arm", "attention", "attitude"),
    "hands_free": ("gaze", "attention", "concentrating"),
}
TICKS = st.sampled_from([1, 3, 12, 30])
ANGLES = st.sampled_from([0, 0, -25, 25, 80])
SPOILT = st.sampled_from([None, {"mark": 1}, {"age": 0.5}, {"age": -1.0}, {"fault": "not finite"}])


class AnyFlight(RuleBasedStateMachine):
    moved: set[str]

    @initialize(mode=st.sampled_from(["gesture", *NEEDED]), auto_arm=st.booleans())
    def begin_in_mid_move(self, mode, auto_arm):
        """Few random sequences would get this far, and this is where the danger is."""
        self.scene = Scene(mode=mode, auto_arm=auto_arm, hover_budget=6.0).flying()
        self.mode, self.armed, self.held_over = mode, True, False
        self.sound_at = dict.fromkeys(NEEDED[mode], self.scene.now)
        self.keys_at = -math.inf
        self.rest_and_steer("forward", 0, "top")

    @rule(name=st.just(UNKNOWN) | st.sampled_from(VOCABULARY), busy=st.booleans(), ticks=TICKS)
    def gesture(self, name, busy, ticks):
        self.scene.gesture(name, busy)
        self.watch(ticks)

    @rule(name=st.sampled_from(list(MOVEMENTS)), roll=ANGLES, region=st.sampled_from(list(TARGETS)))
    def rest_and_steer(self, name, roll, region):
        self.scene.gesture("hover").tilt().look("centre")
        self.watch(12)
        self.scene.gesture("hover" if self.mode == "tilt" else name).tilt(roll, 25).look(region)
        self.watch(12)

    @rule(eye=st.sampled_from([Eye.OPEN, Eye.BLINK, Eye.CLOSED]), concentrating=st.booleans(), ticks=TICKS)
    def use_the_eyes(self, eye, concentrating, ticks):
        self.scene.send(gaze=self.scene.sending["gaze"]._replace(eye=eye), concentrating=concentrating)
        self.watch(ticks)

    @rule(sign=st.sampled_from(["", "eyes_closed", "workload", "head_turned"]), ticks=TICKS)
    def drift_off(self, sign, ticks):
        self.scene.distract(sign)
        self.watch(ticks)
        self.scene.attend()
        self.watch(1)

    @rule(which=st.integers(0, 2), how=SPOILT, ticks=TICKS)
    def spoil(self, which, how, ticks):
        scene, name = self.scene, NEEDED[self.mode][which % len(NEEDED[self.mode])]
        value = scene.sending[name]
        scene.sending[name], scene.spoilt[name] = value if how else None, how
        self.watch(ticks)
        scene.sending[name] = value
        scene.spoilt.clear()
        self.watch(1)

    @rule(ticks=TICKS)
    def press_a_key(self, ticks):
        self.scene.send(keyboard=Velocity(turn=1.0))
        self.watch(ticks)
        self.scene.send(keyboard=None)

    @rule(event=st.sampled_from(["arm", "take_off", "land", "emergency", "restart"]), ticks=TICKS)
    def operate(self, event, ticks):
        scene = self.scene
        if event == "restart":
            scene.policy = Policy(scene.settings)
            self.armed = scene.settings.auto_arm and scene.drone.phase is Phase.LANDED
        elif event in ("land", "emergency"):
            getattr(scene.policy, event)(scene.now)
            self.armed = False
        elif getattr(scene.policy, event)(scene.now).accepted and event == "arm":
            self.armed = True
        self.watch(ticks, operator=event == "take_off")

    def watch(self, ticks, operator=False):
        scene = self.scene
        for _ in range(ticks):
            phase, decision = scene.drone.phase, scene.tick()
            self.sound_at |= {name: scene.now for name in self.sound_at if name not in scene.spoilt}
            stale = scene.now - min(self.sound_at.values()) > 0.45
            distracted = scene.sending["attention"] == Attention(True, ANY)
            if scene.sending.get("keyboard"):
                self.keys_at = scene.now
            if decision.order is Order.TAKEOFF:
                assert self.armed
                assert operator or not (stale or (distracted and self.mode != "hands_free"))
            if decision.velocity != STILL:
                assert self.armed
                assert phase is Phase.FLYING
                if scene.now - self.keys_at > 0.31:
                    assert not stale
                    assert not distracted
                    assert not self.held_over
                    assert self.is_asking() is not False
                    self.moved.add(self.mode)
            if self.is_asking() is not None:
                self.held_over = self.is_asking() and (self.held_over or stale or distracted)

    def is_asking(self):
        """None while the pilot cannot be heard."""
        sending = self.scene.sending
        if any(sending[name] is None for name in NEEDED[self.mode] if name != "attention"):
            return None
        if self.mode == "hands_free":
            gaze = sending["gaze"]
            return gaze.eye is Eye.OPEN and gaze[1:] != TARGETS["centre"]
        if self.mode == "tilt" and sending["arm"].gesture == "hover":
            return any(sending["attitude"])
        return sending["arm"].command in MOVEMENTS


def explore():
    AnyFlight.moved = set()
    search = settings(max_examples=100, stateful_step_count=10, phases=[Search.generate])
    run_state_machine_as_test(AnyFlight, settings=settings(search, report_multiple_bugs=False))


def test_nothing_moves_the_drone_unless_the_pilot_meant_it():
    explore()
    assert AnyFlight.moved == set(NEEDED)


def trusting(sound=feed.Feed.read):
    return lambda self, now: replace(sound(self, now), fault="")


def guessing(sound=intent.GestureMode.read):
    forward = intent.Intent("forward", Velocity(forward=1.0))
    return lambda *given: forward if sound(*given).gesture == UNKNOWN else sound(*given)


BUGS = {
    "distraction is ignored": (doubts, "distraction", lambda *_: None),
    "stale inputs are trusted": (feed.Feed, "read", trusting()),
    "late inputs are trusted": (feed.Feed, "_mistiming", lambda *_: ""),
    "a held gesture resumes": (gate.Gate, "close", lambda _: None),
    "landing does not disarm": (flight.Flight, "land", lambda *_: None),
    "unknown means forward": (intent.GestureMode, "read", guessing()),
}


@pytest.mark.parametrize("bug", BUGS)
def test_the_search_finds_a_planted_bug(bug, monkeypatch):
    monkeypatch.setattr(*BUGS[bug])
    with pytest.raises(AssertionError) as found:
        explore()
    assert found.traceback[-1].name == "watch"
