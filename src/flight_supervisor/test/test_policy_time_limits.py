"""Nothing stays armed, in doubt or half done for ever."""

import pytest
from supervised import Scene, said

from flight_supervisor.decision import Order, State
from flight_supervisor.inputs import Arm, Eye, Phase


def flick(scene):
    scene.gesture("takeoff_land").run(0.6)
    return scene.gesture("hover")


@pytest.mark.parametrize("auto_arm", [False, True])
def test_the_pilots_own_landing_disarms_two_seconds_after_touchdown(auto_arm):
    scene = flick(Scene(auto_arm=auto_arm).flying())
    scene.seconds_until(State.READY)
    assert scene.seconds_until(State.DISARMED) == pytest.approx(2, abs=0.1)
    scene.run(60)
    assert said(flick(scene).after(1)) == ("disarmed", "landed")
    assert scene.orders == [Order.TAKEOFF, Order.LAND]


def test_a_pilot_may_choose_time_to_take_off_again():
    scene = flick(Scene(disarm_after_landing=60).flying())
    scene.run(50)
    assert flick(scene).last.state is State.TAKING_OFF


def test_thirty_seconds_armed_on_the_ground_disarm_unless_the_operator_arms_again():
    scene = Scene().ready()
    scene.run(20)
    scene.ask("arm")
    assert scene.seconds_until(State.DISARMED) == pytest.approx(30, abs=0.1)
    assert said(flick(scene).after(1)) == ("disarmed", "idle")
    assert scene.orders == []


def test_a_take_off_that_failed_does_not_leave_it_armed_for_ever():
    scene = Scene().ready()
    scene.deaf = True
    scene.ask("take_off")
    assert scene.seconds_until(State.DISARMED) == pytest.approx(33, abs=0.2)


@pytest.mark.parametrize("heard", [True, False])
def test_a_take_off_that_never_finishes_ends_in_a_landing(heard):
    scene = Scene().ready()
    scene.ask("take_off")
    scene.enter(Phase.TAKING_OFF)
    scene.send(**{} if heard else {"drone": None})
    assert scene.seconds_until(State.LANDING) == pytest.approx(15, abs=0.1)
    assert (said(scene.last), scene.orders[-1]) == (("landing", "timed_out"), Order.LAND)
    assert ("has not confirmed" in scene.last.why.detail) != heard


def test_a_landing_that_never_finishes_disarms_and_is_ordered_again():
    scene = flick(Scene().flying())
    scene.enter(Phase.LANDING)
    assert said(scene.after(16)) == ("landing", "timed_out")
    assert not scene.policy.flight.armed
    before = scene.orders.count(Order.LAND)
    scene.run(20)
    assert scene.orders.count(Order.LAND) > before


def test_an_emergency_stop_during_a_landing_is_repeated_until_the_drone_is_down():
    scene = Scene().flying()
    scene.ask("land")
    scene.ask("emergency")
    scene.run(10)
    assert scene.orders.count(Order.EMERGENCY) == pytest.approx(5, abs=1)  # the landing lasts 2.5 s


def seconds_to_land(feed, bad_s, every_s, longest_s=600, **settings):
    scene = Scene(mode="tilt", **settings).flying()
    started, sound = scene.now, scene.sending.get(feed)
    while Order.LAND not in scene.orders and scene.now - started < longest_s:
        scene.send(**{feed: None}).run(bad_s)
        scene.send(**{feed: sound}).run(every_s - bad_s)
    return scene.now - started


@pytest.mark.parametrize("feed", ["arm", "attention", "attitude"])
def test_an_input_that_fails_for_most_of_a_second_in_every_five_lands_within_a_minute(feed):
    assert seconds_to_land(feed, bad_s=0.7, every_s=5) <= 60


def test_the_briefest_fault_lands_by_its_fifteenth_time_if_it_returns_within_thirty_seconds():
    assert seconds_to_land("arm", bad_s=0.35, every_s=29) == pytest.approx(15 * 29, abs=30)


def test_a_brief_fault_that_returns_less_often_is_forgiven():
    assert seconds_to_land("arm", bad_s=0.35, every_s=35, longest_s=100, hover_budget=1) >= 100


def test_a_band_that_has_moved_stops_the_gestures_and_in_the_end_lands():
    scene = Scene().flying().send(arm=Arm("left", "left", band_fits=False))
    assert scene.stays_still(1)
    assert said(scene.last) == ("hovering", "band_fit")
    assert scene.gesture("left").stays_still(1)  # it fits again, but the gesture began before
    assert scene.send(arm=Arm("hover", "hover", band_fits=False)).seconds_until(State.LANDING) < 20


@pytest.mark.parametrize("headset", [True, False])
@pytest.mark.parametrize("armed", [True, False])
def test_closed_eyes_excuse_no_request_of_the_operators(armed, headset):
    scene = Scene(mode="hands_free", headset=headset)
    scene.ready() if armed else scene.run(1)
    scene.look("centre", Eye.CLOSED).run(0.5)
    answer = scene.ask("take_off" if armed else "arm")
    assert (answer.accepted, "eyes closed" in answer.message) == (False, True)
    assert Scene(mode="hands_free", auto_arm=True).look("centre", Eye.CLOSED).after(1).state is State.DISARMED


def test_a_real_drone_is_not_armed_without_a_guardian_and_a_simulated_one_is():
    for real, failed in ((True, ("guardian",)), (False, ())):
        scene = Scene(real=real)
        scene.drone = scene.drone._replace(unguarded=True)
        assert scene.after(1).failed_checks == failed
        assert scene.ask("arm").accepted != real
