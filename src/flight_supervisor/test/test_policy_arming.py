"""Arming, pre-flight checks, taking off and coming down."""

import itertools

import pytest
from supervised import Scene, said

from flight_supervisor.decision import Order, State
from flight_supervisor.inputs import Arm, Phase
from flight_supervisor.policy import Policy
from flight_supervisor.settings import Settings
from heed_node.errors import HeedError

CHECKS = [
    (("drone_link",), "Drone link", {}, lambda s: s.send(drone=None)),
    (("battery",), "19%", {}, lambda s: s.send(battery=19)),
    (("streams",), "Attention: nothing received", {}, lambda s: s.send(attention=None)),
    (("clocks", "streams"), "3.2 s in the future", {}, lambda s: s.spoilt.update(arm={"age": -3.2})),
    (("contact",), "O1, O2", {}, lambda s: s.send(poor_electrodes=("O1", "O2", "P7", "P8"))),
    (("attention",), "eyes closed", {}, lambda s: s.distract()),
    (("band_fit",), "heed calibrate --refit", {}, lambda s: s.send(arm=Arm("hover", "hover", False, False))),
    (("poor_profile",), "heed calibrate", {"poor_profile": True}, lambda s: None),
    (("simulated_profile",), "simulated", {"simulated_profile": True, "allow_replay": True}, lambda s: None),
    (("replay",), "allow_replay", {}, lambda s: setattr(s, "replayed", True)),
]


@pytest.mark.parametrize(("names", "words", "settings", "spoil"), CHECKS)
def test_a_failed_check_is_named_and_prevents_arming(names, words, settings, spoil):
    scene = Scene(real=True, **settings)
    spoil(scene)
    decision = scene.after(1)
    assert (said(decision), decision.failed_checks) == (("disarmed", "checks_failed"), names)
    answer = scene.ask("arm")
    assert not answer.accepted
    assert words in answer.message
    assert words in decision.why.detail


def test_a_step_of_the_sensors_clock_is_relearnt_on_request():
    scene = Scene(separate_clocks=True)
    scene.run(1)
    scene.spoilt["arm"] = {"age": 9}
    assert "clocks" in scene.after(1).failed_checks
    scene.feeds.relearn_clocks()
    assert scene.tick().failed_checks == ()


def test_nothing_can_be_armed_before_the_first_step():
    assert not Policy(Settings()).arm(0.0).accepted


def test_the_checks_are_made_again_at_take_off():
    scene = Scene().ready()
    assert said(scene.send(battery=18).tick()) == ("ready", "checks_failed")
    scene.gesture("takeoff_land").run(1)
    assert not scene.ask("take_off").accepted
    assert scene.orders == []


@pytest.mark.parametrize(("real", "allowed"), [(False, False), (True, True)])
def test_a_replay_flies_the_simulator_or_a_real_drone_if_allowed(real, allowed):
    scene = Scene(real=real, allow_replay=allowed, simulated_profile=not real)
    scene.replayed = True
    assert scene.flying().gesture("up").tick().command == "up"


def test_nothing_lets_the_simulated_pilots_profile_arm_a_real_drone():
    scene = Scene(real=True, allow_replay=True, auto_arm=True, simulated_profile=True)
    scene.replayed = True
    assert scene.after(1).failed_checks == ("simulated_profile",)
    assert not scene.ask("arm").accepted


def test_a_replay_that_starts_during_a_real_flight_lands_it():
    scene = Scene(real=True).flying().gesture("left")
    scene.replayed = True
    assert said(scene.tick()) == ("landing", "real_drone")


def test_auto_arm_is_for_the_simulator_and_happens_once():
    assert said(Scene(auto_arm=True, real=True).after(2)) == ("disarmed", "not_armed")
    scene = Scene(auto_arm=True, poor_profile=True)
    assert said(scene.after(1)) == ("ready", "armed")
    scene.ask("land")
    assert said(scene.after(5)) == ("disarmed", "requested")


def test_auto_arm_does_not_carry_over_to_a_real_drone():
    scene = Scene(auto_arm=True)
    scene.run(1)
    scene.drone = scene.drone._replace(real=True)
    assert said(scene.gesture("takeoff_land").tick()) == ("disarmed", "real_drone")
    assert scene.orders == []
    assert scene.gesture("hover").flying().last.state is State.HOVERING


@pytest.mark.parametrize("phase", [Phase.TAKING_OFF, Phase.FLYING, Phase.LANDING])
def test_a_restarted_supervisor_lands_the_drone_and_stays_disarmed(phase):
    scene = Scene(auto_arm=True).gesture("forward")
    scene.enter(phase, lasting=2)
    assert scene.stays_still(1)
    assert not scene.ask("arm").accepted
    scene.gesture("hover").run(5)
    assert said(scene.gesture("takeoff_land").after(1)) == ("disarmed", "found_airborne")
    assert (scene.orders, scene.drone.phase) == ([Order.LAND], Phase.LANDED)


def test_a_gesture_from_before_arming_never_acts():
    scene = Scene(auto_arm=True).gesture("takeoff_land")
    scene.run(5)
    assert scene.orders == []
    scene.gesture("hover").run(0.5)
    assert scene.gesture("takeoff_land").tick().order is Order.TAKEOFF


def test_a_move_begun_during_the_take_off_never_acts():
    scene = Scene().ready()
    scene.ask("take_off")
    assert scene.gesture("forward").stays_still(6)
    assert scene.last.state is State.HOVERING


def test_the_toggle_acts_once_for_each_gesture_and_then_not_for_three_seconds():
    scene = Scene().ready()
    scene.gesture("takeoff_land").run(0.6)
    scene.gesture("hover").run(2)
    scene.gesture("takeoff_land").run(8)
    assert scene.orders == [Order.TAKEOFF]
    scene.gesture("hover").run(0.5)
    scene.gesture("takeoff_land").run(8)
    assert (scene.orders, scene.last.state) == ([Order.TAKEOFF, Order.LAND], State.DISARMED)


def test_a_distracted_pilot_neither_takes_off_nor_lands():
    for scene in (Scene().ready(), Scene().flying()):
        assert not any(decision.order for decision in scene.distract().gesture("takeoff_land").run(2))


@pytest.mark.parametrize(("request_", "state"), [("land", State.DISARMED), ("emergency", State.EMERGENCY)])
def test_a_stop_is_latched_until_the_drone_is_armed_again(request_, state):
    scene = Scene(auto_arm=True).flying()
    scene.ask(request_)
    assert not scene.ask("arm").accepted
    scene.run(4)
    assert scene.gesture("takeoff_land").after(1).state is state
    assert not scene.ask("take_off").accepted
    scene.gesture("hover").flying()
    assert [order for order, _ in itertools.groupby(scene.orders)] == [
        Order.TAKEOFF,
        Order(request_),
        Order.TAKEOFF,
    ]


def test_an_emergency_stop_outlasts_a_landing_request_and_a_jump_of_the_clock():
    scene = Scene(auto_arm=True).flying()
    scene.ask("emergency")
    scene.ask("land")
    scene.now -= 60
    assert scene.after(5).state is State.EMERGENCY


def test_an_unheeded_landing_is_ordered_again_but_a_take_off_is_not():
    scene = Scene().ready()
    scene.deaf = True
    scene.ask("take_off")
    assert not scene.ask("take_off").accepted
    assert "did not take off" in scene.after(4).why.detail
    assert scene.orders == [Order.TAKEOFF]
    scene.enter(Phase.FLYING)
    scene.run(1.2)
    assert scene.orders[1:] == [Order.LAND] * 3


def test_a_landing_reaches_the_bridge_before_the_take_off_shows():
    scene = Scene().ready()
    scene.deaf = True
    scene.ask("take_off")
    scene.ask("land")
    assert scene.orders == [Order.TAKEOFF, Order.LAND]


@pytest.mark.parametrize("phase", [Phase.LANDING, Phase.LANDED])
def test_a_drone_that_comes_down_by_itself_is_disarmed(phase):
    scene = Scene().flying().gesture("left")
    scene.enter(phase, lasting=1)
    assert scene.stays_still(2)
    assert (said(scene.last), scene.orders) == (("disarmed", "drone_landed"), [Order.TAKEOFF])


@pytest.mark.parametrize(
    "clash",
    [
        {"floor": 3.0},
        {"land_battery": 20},
        {"joy_land_button": 4},
        {"clutch": "unknown"},
        {"wake_gesture": "hover"},
        {"wake_gesture": "snap", "mode": "hands_free"},
    ],
)
def test_settings_that_contradict_each_other_are_refused(clash):
    with pytest.raises(HeedError, match="joystick" if "joy_land_button" in clash else next(iter(clash))):
        Settings(**clash)
