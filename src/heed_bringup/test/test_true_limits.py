"""The limits hold where the drone truly is, whatever its instruments say."""

import math

import pytest

from heed_bringup._virtual import virtual_rig
from heed_bringup.rig import NONE, Rig


def after_holding(gesture, seconds, drone, **limits):
    changes = {"tello_sim": {"takeoff_time": 1.0, **drone}, "flight_supervisor": limits}
    rig = virtual_rig(Rig(script="cues", headset=NONE, cockpit=False), changes)
    assert rig.wait(10, until=lambda: rig.request("takeoff").accepted)
    rig.wait(2)
    rig.cue(gesture, seconds)
    rig.wait(seconds - 0.5)
    return rig.drone.firmware.body, rig.state.reason


@pytest.mark.parametrize("tof_range", [0.0, 2.0])
def test_the_ceiling_holds_beyond_the_range_finders_reach(tof_range):
    body, reason = after_holding("up", 8, {"tof_range": tof_range})
    assert (reason, 2 < body.z <= 2.6) == ("ceiling", True), body.z


@pytest.mark.parametrize("drone", [{"speed_share": 0.66}, {"speed_reading": "truncated"}])
def test_the_true_distance_stays_inside_the_limit(drone):
    body, reason = after_holding("forward", 7, drone, max_distance=2.0, speed=0.37)
    assert (reason, 1.2 < math.hypot(body.x, body.y) <= 2) == ("distance", True), body
