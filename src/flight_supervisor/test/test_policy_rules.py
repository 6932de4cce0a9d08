"""The table of rules, and stories of what happens in the air."""

import math

import pytest
from supervised import Scene, said

from flight_supervisor.decision import STILL, Order, State, Velocity
from flight_supervisor.inputs import Arm, Joystick, Phase
from heed_node.vocabulary import MOVEMENTS, RESTS

KEYS = Velocity(left=0.5)
# Highest rank first.
TABLE = [
    (lambda s: s.ask("emergency"), ("emergency", "emergency_stop"), STILL),
    (lambda s: s.ask("land"), ("landing", "requested"), STILL),
    (lambda s: s.send(battery=15), ("landing", "battery_low"), STILL),
    (lambda s: s.policy.budget.drain(20), ("landing", "hover_budget"), STILL),
    (lambda s: s.send(keyboard=KEYS), ("manual", "keyboard"), KEYS),
    (lambda s: s.spoilt.update(drone={"fault": "not connected"}), ("hovering", "drone_link"), STILL),
    (lambda s: s.send(poor_electrodes=("O1", "O2", "P7", "P8")), ("hovering", "poor_contact"), STILL),
    (lambda s: s.spoilt.update(arm={"fault": "not finite"}), ("hovering", "input_fault"), STILL),
    (lambda s: s.send(arm=Arm("hover", "hover", band_fits=False)), ("hovering", "band_fit"), STILL),
    (lambda s: s.distract(), ("hovering", "distracted"), STILL),
    (lambda s: s.gesture("unknown"), ("hovering", "unknown_gesture"), STILL),
    (lambda s: s.gesture("forward"), ("moving", "commanded"), Velocity(forward=0.4)),
]
FAULTS = {
    "silent": None,
    "frozen": {"mark": 1},
    "late": {"age": 0.5},
    "future": {"age": -2},
    "bad": {"fault": "x"},
}


def pad(*buttons, axes=(0.0,) * 6):
    return Joystick(axes, tuple(int(index in buttons) for index in range(8)))


@pytest.mark.parametrize(("high", "low"), [(a, b) for b in range(len(TABLE)) for a in range(b + 1)])
def test_the_first_row_that_applies_wins(high, low):
    scene = Scene().flying()
    for row in sorted({high, low}, reverse=True):
        if TABLE[row][1][1] == "hover_budget" or not scene.policy.budget.left:
            scene.distract()  # or it refills
        TABLE[row][0](scene)
    decision = scene.tick()
    assert (said(decision), decision.velocity) == TABLE[high][1:]


@pytest.mark.parametrize("name", MOVEMENTS)
def test_a_movement_lasts_as_long_as_its_gesture(name):
    scene = Scene(speed=0.5, turn_rate=0.5).flying()
    for decision in scene.gesture(name).run(0.6):
        assert (decision.command, decision.velocity) == (name, tuple(0.5 * part for part in MOVEMENTS[name]))
    assert scene.gesture("hover").tick().velocity == STILL


@pytest.mark.parametrize("name", [*RESTS, "a_name_from_nowhere"])
def test_a_pilot_who_asks_for_nothing_hovers_without_spending_the_budget(name):
    scene = Scene().flying()
    assert scene.gesture(name).stays_still(25)
    assert (scene.last.state, scene.policy.budget.left) == (State.HOVERING, 20)


def test_a_flight_with_flicks_a_long_distraction_and_typing():
    scene = Scene(auto_arm=True).distract("no_signal")
    scene.run(1.6)
    scene.attend().run(0.8)

    def flick(name):
        commands = {decision.command for decision in scene.gesture(name).run(0.6)}
        scene.gesture("hover").run(1.4)
        return commands

    flick("takeoff_land")
    scene.run(5)
    assert [flick("left"), flick("right")] == [{"left"}, {"right"}]
    scene.distract()
    assert all(flick("forward") == {""} for _ in range(6))
    scene.run(3)
    scene.attend().run(1)
    assert flick("forward") == {"forward"}
    assert said(scene.gesture("unknown", busy=True).after(8)) == ("hovering", "arm_busy")
    scene.gesture("hover").run(2)
    assert flick("left") == {"left"}
    flick("takeoff_land")
    assert said(scene.after(1)) == ("ready", "landed")
    assert scene.orders == [Order.TAKEOFF, Order.LAND]


def test_a_gesture_held_through_a_distraction_must_be_made_again():
    scene = Scene().flying().gesture("left")
    scene.distract().run(1)
    assert scene.attend().stays_still(2)
    assert said(scene.last) == ("hovering", "settling")
    scene.gesture("unknown").run(0.2)  # a flicker is not a rest
    assert scene.gesture("left").stays_still(1)
    scene.gesture("hover").run(0.5)
    assert scene.gesture("left").tick().command == "left"


def test_a_gestures_own_onset_is_obeyed_but_one_out_of_a_busy_arm_is_not():
    scene = Scene().flying()
    scene.gesture("unknown", busy=True).run(0.4)
    assert scene.gesture("left", busy=True).after(2).command == "left"
    scene.gesture("unknown", busy=True).run(1)
    assert scene.gesture("left", busy=True).stays_still(1)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("feed", ["arm", "attention"])
def test_a_fault_stops_the_drone_within_half_a_second_and_lands_it_if_it_lasts(feed, fault):
    scene = Scene().flying()
    assert scene.gesture("forward").tick().velocity != STILL
    if FAULTS[fault]:
        scene.spoilt[feed] = FAULTS[fault]
    else:
        scene.sending[feed] = None
    assert said(scene.after(0.4)) == ("hovering", "input_fault")
    assert scene.seconds_until(State.LANDING) == pytest.approx(20, abs=0.5)
    assert said(scene.after(3)) == ("disarmed", "hover_budget")


@pytest.mark.parametrize(("bad_s", "good_s"), [(1, 3), (0.05, 0.3), (0.1, 1.5)])
def test_a_flapping_fault_ends_in_a_landing(bad_s, good_s):
    scene = Scene(hover_budget=3).flying()
    while Order.LAND not in scene.orders:
        scene.spoilt["arm"] = {"fault": "no muscle signal"}
        scene.run(bad_s)
        scene.spoilt.clear()
        scene.run(good_s)
        assert scene.now < 1100


def test_the_budget_refills_at_a_quarter_of_the_speed():
    scene = Scene().flying()
    scene.distract().run(10)
    scene.attend().run(1)
    left = scene.policy.budget.left
    scene.run(8)
    assert scene.policy.budget.left - left == pytest.approx(2)


def test_one_poor_electrode_is_tolerated_and_no_headset_needs_no_attention():
    assert Scene().send(poor_electrodes=("T7",)).flying().gesture("up").tick().command == "up"
    assert Scene(headset=False).send(attention=None).flying().gesture("up").tick().command == "up"


def test_the_wake_gesture_unlocks_for_a_while_and_a_distraction_locks():
    scene = Scene(wake_gesture="up", max_distance=10).flying()

    def wake():
        assert scene.gesture("up").stays_still(1)
        scene.gesture("hover").run(0.5)

    assert said(scene.gesture("left").tick()) == ("hovering", "locked")
    wake()
    assert scene.gesture("left").after(11).command == "left"
    assert said(scene.gesture("hover").after(10.1)) == ("hovering", "locked")
    wake()
    scene.distract().tick()
    assert said(scene.attend().after(1)) == ("hovering", "locked")


def test_the_lock_closes_after_the_time_that_is_set():
    scene = Scene(wake_gesture="up", lock_after=3).flying()
    scene.gesture("up").run(0.6)

    assert said(scene.gesture("hover").after(2))[1] != "locked"
    assert said(scene.after(1)) == ("hovering", "locked")


@pytest.mark.parametrize(
    ("between", "takes_off"),
    [
        ([("hover", 1)], True),
        ([("hover", 5)], False),
        ([("hover", 1), ("left", 0.6), ("hover", 1)], False),
    ],
)
def test_with_the_lock_a_take_off_must_follow_the_wake_gesture_at_once(between, takes_off):
    scene = Scene(wake_gesture="up").ready()
    for gesture, seconds in [("up", 0.6), *between, ("takeoff_land", 0.6)]:
        scene.gesture(gesture).run(seconds)

    assert (said(scene.tick())[0] == "taking_off") == takes_off


@pytest.mark.parametrize(("option", "slowed"), [(True, 0.2), (False, 0.4)])
def test_a_task_change_warning_slows_the_pilot_if_asked(option, slowed):
    scene = Scene(slow_on_task_change=option).flying().gesture("forward")
    assert scene.send(task_change=True).tick().velocity.forward == slowed
    assert scene.send(task_change=None).after(3.1).velocity.forward == 0.4


def test_the_keyboard_flies_on_without_the_pilot_and_stops_when_it_falls_silent():
    scene = Scene(hover_budget=2).flying().distract()
    assert scene.send(keyboard=KEYS).after(5).velocity == KEYS
    assert scene.send(keyboard=None).after(0.35).velocity == STILL


def test_a_zero_from_the_keyboard_ends_a_move_but_does_not_mask_the_pilot():
    scene = Scene().flying().gesture("left")
    assert scene.send(keyboard=STILL).stays_still(1)
    scene.gesture("hover").run(0.5)
    assert scene.gesture("left").tick().command == "left"


@pytest.mark.parametrize(("forward", "age"), [(math.nan, 0), (math.inf, 0), (1.5, 0), (0.5, 1)])
def test_a_bad_keyboard_command_stops_the_drone(forward, age):
    scene = Scene().flying().gesture("left").send(keyboard=Velocity(forward))
    scene.spoilt["keyboard"] = {"age": age}
    assert scene.stays_still(1)
    assert said(scene.last) == ("hovering", "input_fault")


def test_a_joystick_steers_only_with_its_dead_man_held():
    scene, sticks = Scene().flying().gesture("left"), (0.3, 0.05, 1.0, -0.2, 0.5, 1.0)
    assert scene.send(joystick=pad(axes=sticks)).tick().command == "left"
    assert scene.send(joystick=pad(4, axes=sticks)).tick().velocity == (0.5, -0.2, 0, 0.3)
    assert scene.send(joystick=None).after(0.35).velocity == STILL
    assert said(scene.send(joystick=pad(4, axes=(1.0,))).tick()) == ("hovering", "input_fault")
    assert said(scene.send(joystick=Joystick((), ())).tick()) == ("hovering", "settling")


@pytest.mark.parametrize(("button", "order"), [(0, Order.LAND), (6, Order.EMERGENCY)])
def test_joystick_buttons_need_no_dead_man_and_no_good_stamp(button, order):
    scene = Scene().flying()
    scene.spoilt["joystick"] = {"age": 1e9}
    assert scene.send(joystick=pad(button)).tick().order is order


@pytest.mark.parametrize(
    ("out", "back", "reason", "measure", "limit"),
    [
        ("up", "down", "ceiling", lambda pose: pose.height, 2.5),
        ("down", "up", "floor", lambda pose: -pose.height, -0.4),
        (
            "left",
            "right",
            "distance",
            lambda pose: math.hypot(pose.x - 7, pose.y),
            3.75,
        ),  # odometry reads short
    ],
)
def test_the_drone_stops_short_of_a_limit_and_can_come_back(out, back, reason, measure, limit):
    scene = Scene()
    scene.pose = scene.pose._replace(x=7.0, yaw=2.0)
    assert said(scene.flying().gesture(out).after(15)) == ("hovering", reason)
    assert limit - 0.25 < measure(scene.pose) <= limit
    assert scene.send(keyboard=Velocity(*MOVEMENTS[out])).stays_still(0.2)
    scene.send(keyboard=None).gesture("hover").run(1)
    assert scene.gesture(back).tick().command == back


def test_without_odometry_only_the_keyboard_flies():
    scene = Scene().flying().gesture("left").send(pose=None)
    assert said(scene.after(1.1)) == ("hovering", "drone_link")
    assert scene.send(keyboard=KEYS).tick().velocity == KEYS


def test_the_speed_limit_keeps_the_direction():
    scene = Scene(max_speed=0.5).flying().send(keyboard=Velocity(0.6, -0.8, 0, 1))
    assert scene.tick().velocity == pytest.approx((0.3, -0.4, 0, 1))


def returning():
    scene = Scene(return_home=True, hover_budget=2).flying()
    for name in ("forward", "rotate_left", "forward"):
        scene.gesture(name).run(3)
    scene.distract().seconds_until(State.RETURNING)
    return scene


def test_a_spent_budget_can_fly_back_first_and_the_pilot_cannot_undo_it():
    scene = returning().attend().gesture("hover")
    scene.run(0.6)
    scene.gesture("forward").seconds_until(State.LANDING)
    assert math.hypot(scene.pose.x, scene.pose.y) < 0.3


def test_the_way_back_ends_in_a_landing_at_a_key_a_low_battery_a_lost_position_and_a_wall():
    keyed = returning().send(keyboard=KEYS)
    assert keyed.stays_still(1)
    assert said(keyed.last) == ("landing", "hover_budget")
    assert said(returning().send(battery=15).tick()) == ("landing", "battery_low")
    assert returning().send(pose=None).seconds_until(State.LANDING) < 1.1
    stuck = returning()
    assert stuck.send(pose=stuck.pose).seconds_until(State.LANDING) == pytest.approx(25, abs=0.1)


def test_time_going_back_lands_a_drone_in_the_air():
    scene = Scene(auto_arm=True).flying().gesture("left")
    scene.now -= 60
    assert scene.stays_still(10)
    assert (said(scene.last), scene.drone.phase) == (("disarmed", "found_airborne"), Phase.LANDED)
