"""Tilt and hands-free flight."""

import math

import pytest
from supervised import Scene, said

from flight_supervisor.decision import STILL, Order, State
from flight_supervisor.inputs import Eye, Gaze
from flight_supervisor.tilt import attitude_of
from heed_node.regions import MOVES, TARGETS, region_at


def tilting(**settings):
    return Scene(mode="tilt", **settings).flying()


def gazing(**settings):
    return Scene(mode="hands_free", **settings).send(arm=None, attitude=None)


def test_a_quaternion_gives_its_angles():
    cos, sin = math.cos(0.2), math.sin(0.2)
    assert attitude_of(cos, sin, 0, 0) == pytest.approx((0.4, 0, 0))
    assert attitude_of(cos, 0, sin, 0) == pytest.approx((0, 0.4, 0))
    assert attitude_of(cos, 0, 0, sin) == pytest.approx((0, 0, 0.4))


@pytest.mark.parametrize(
    ("angles", "command", "velocity"),
    [
        ({"pitch": 19}, "forward", (0.2, 0, 0, 0)),
        ({"pitch": -45, "roll": 7}, "backward", (-0.4, 0, 0, 0)),
        ({"roll": 30, "pitch": 19}, "right", (0.2, -0.4, 0, 0)),
        ({"yaw": 30}, "rotate_left", (0, 0, 0, 0.6)),
        ({"roll": -7, "pitch": 7, "yaw": 7}, "", STILL),
        ({"pitch": 75}, "", STILL),
    ],
)
def test_tilt_is_proportional_between_the_dead_zone_and_the_arms_reach(angles, command, velocity):
    decision = tilting().tilt(**angles).after(0.4)
    assert (decision.command, decision.velocity) == (command, pytest.approx(velocity))


@pytest.mark.parametrize(("angles", "command"), [({"roll": 30}, "right"), ({"pitch": -30}, "backward")])
def test_a_new_direction_waits_even_when_the_arm_is_already_tilted(angles, command):
    scene = tilting()
    assert scene.tilt(pitch=30).after(0.4).command == "forward"

    assert scene.tilt(**angles).stays_still(0.25)
    assert scene.after(0.15).command == command


def test_tilt_is_measured_from_the_neutral_pose_across_the_half_turn():
    scene = Scene(mode="tilt").tilt(roll=170, pitch=20, yaw=-170).flying()
    assert scene.tilt(roll=-160, pitch=20, yaw=160).after(0.4).velocity == pytest.approx((0, -0.4, 0, -0.6))


def test_a_reversed_band_reverses_roll_and_pitch():
    decision = tilting(band_reversed=True).tilt(roll=30, pitch=30, yaw=30).after(0.4)
    assert decision.velocity == pytest.approx((-0.4, 0.4, 0, 0.6))


def test_how_the_arm_was_held_on_the_ground_does_not_matter():
    scene = Scene(mode="tilt").ready()
    scene.tilt(pitch=30).run(1)
    assert scene.gesture("takeoff_land").tick().order is Order.TAKEOFF
    assert scene.gesture("hover").stays_still(6)


def test_a_hanging_arm_is_no_neutral_pose():
    scene = Scene(mode="tilt").tilt(pitch=80).flying()
    assert "level" in scene.last.why.detail
    assert scene.tilt(pitch=50).stays_still(1)


def test_tilt_needs_the_clutch_and_stops_with_it():
    scene = tilting(clutch="fist")
    assert scene.tilt(pitch=30).stays_still(1)
    scene.tilt().gesture("fist", busy=True, command="hover").run(1)
    assert scene.tilt(pitch=30).after(0.4).command == "forward"
    assert scene.gesture("hover").tick().velocity == STILL


@pytest.mark.parametrize("interrupt", [lambda s: s.gesture("unknown"), lambda s: s.distract()])
def test_after_a_break_neither_the_held_tilt_nor_the_way_back_steers(interrupt):
    scene = tilting()
    scene.tilt(pitch=30).run(1)
    assert interrupt(scene).stays_still(2)
    assert scene.gesture("hover").attend().stays_still(2)
    assert scene.tilt().stays_still(1)
    assert scene.tilt(pitch=30).after(0.4).command == "forward"


def test_a_pilot_may_turn_round_with_the_clutch_open():
    scene = tilting()
    scene.gesture("relax").tilt(yaw=40).run(2)
    assert scene.gesture("hover").stays_still(1)
    assert scene.tilt(yaw=10).after(0.4).command == "rotate_right"


def test_in_tilt_mode_gestures_climb_and_land_and_their_onset_does_not_steer():
    scene = tilting()
    assert scene.tilt(pitch=-25).stays_still(0.25)
    assert scene.gesture("up").tick().velocity == (0, 0, 0.4, 0)
    assert scene.gesture("left").stays_still(1)
    assert scene.gesture("takeoff_land").tick().order is Order.LAND


def test_tilt_stops_without_the_imu():
    scene = tilting()
    scene.tilt(pitch=30).run(1)
    assert said(scene.send(attitude=None).after(0.35)) == ("hovering", "input_fault")


def test_the_screen_has_five_regions_and_a_corner():
    assert all(region_at(*target) == region for region, target in TARGETS.items())
    assert {region_at(*point) for point in [(0.1, 0.1), (0.5, -0.01), (1.01, 0.5), (math.nan, 0.5)]} == {""}


def test_each_border_steers_after_a_dwell_and_concentration_switches_the_axes():
    scene = gazing().flying()
    for axes in "ABA":
        for region, move in MOVES[axes].items():
            assert scene.look(region).stays_still(0.35)
            assert (scene.after(0.2).command, scene.policy.mode.axes) == (move, axes)
        assert scene.look("centre").stays_still(0.5)
        scene.send(concentrating=True).run(3)
        scene.send(concentrating=False)


def test_concentration_that_began_elsewhere_or_in_a_fault_is_no_click():
    scene = gazing().flying()
    scene.look("left").send(concentrating=True).run(1)
    scene.look("centre").run(1)
    scene.send(concentrating=False).look("left").run(1)
    scene.send(concentrating=None).run(1)
    scene.look("centre").run(1)
    scene.send(concentrating=True).run(1)
    assert scene.policy.mode.axes == "A"


def test_region_and_axes_work_while_disarmed():
    scene = gazing()
    scene.run(1)
    scene.send(concentrating=True).tick()
    scene.look("top").run(0.5)
    assert (scene.last.state, scene.policy.mode.region, scene.policy.mode.axes) == (
        State.DISARMED,
        "top",
        "B",
    )


def test_a_blink_pauses_a_move_and_a_lost_gaze_ends_it():
    scene = gazing().flying()
    scene.look("top").run(1)
    assert scene.look("top", Eye.BLINK).stays_still(0.3)
    assert scene.look("top").tick().command == "forward"
    assert said(scene.send(gaze=None).after(0.35)) == ("hovering", "input_fault")
    assert scene.look("top").stays_still(2)


def test_closed_eyes_with_concentration_take_off_and_land_despite_the_veto_that_they_trip():
    scene = gazing().ready()
    for orders in ([Order.TAKEOFF], [Order.TAKEOFF, Order.LAND]):
        scene.look("centre", Eye.CLOSED).run(0.6)
        assert scene.distract().send(concentrating=True).stays_still(5)
        assert scene.orders == orders
        scene.look("centre").attend().send(concentrating=False).run(1)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda s: s.distract("workload").run(1),
        lambda s: s.look("centre", Eye.CLOSED).distract("head_turned").run(0.2),
        lambda s: s.look("centre", Eye.CLOSED).distract().run(6),
    ],
)
def test_closed_eyes_excuse_no_other_distraction_and_no_doze(spoil):
    scene = gazing().ready()
    spoil(scene)
    scene.look("centre", Eye.CLOSED).distract().send(concentrating=True).run(4)
    assert scene.orders == []


def test_closed_eyes_alone_hover_and_in_the_end_land():
    scene = gazing(headset=False, click="dwell").flying()
    assert said(scene.look("top", Eye.CLOSED).send(concentrating=True).after(5)) == ("hovering", "distracted")
    assert scene.seconds_until(State.LANDING) == pytest.approx(15, abs=0.2)


def test_a_dwell_takes_off_from_the_corner_and_switches_once_a_visit_in_the_middle():
    scene = gazing(click="dwell").send(concentrating=None).ready()
    assert scene.look("corner").seconds_until(State.TAKING_OFF) == pytest.approx(2, abs=0.15)
    scene.run(10)
    assert scene.orders == [Order.TAKEOFF]
    for _ in range(2):
        scene.look("centre").run(5)
        scene.send(gaze=Gaze(Eye.OPEN, 0.3, 0.3)).run(1)
    assert scene.look("top").after(0.5).command == "up"


def test_the_corner_is_dead_when_concentration_clicks():
    scene = gazing().ready()
    scene.look("corner").run(5)
    assert (scene.orders, scene.policy.mode.region) == ([], "")
