import pytest

from heed_bringup.bench.course import table
from heed_node.testing.waiting import wait_until
from heed_recordings.course import Measures


def test_the_table_says_it_is_simulated_and_shows_a_failed_flight():
    lines = table(
        {"tilt": Measures(7, 7, 6 / 7, 43.2, 13.74, 1.512), "gesture": Measures(7, 0, 0, 0, 0, None)}
    )
    title, _, flown, failed = (" ".join(line.split()) for line in lines.splitlines())
    assert title.startswith("Simulated")
    assert (flown, failed) == ("tilt 7 of 7 43 s 13.7 m 1.51 86%", "gesture 0 of 7 0 s 0.0 m - 0%")


@pytest.mark.graph
def test_the_keyboard_pilot_takes_off_and_steers_for_the_start(probe):
    from geometry_msgs.msg import TwistStamped
    from gesture_msgs.msg import SupervisorState
    from std_srvs.srv import Trigger

    from heed_node import qos
    from heed_sim.pilot.keyboard import KEY_SPEED, fly_by_keyboard

    states = probe.node.create_publisher(SupervisorState, "supervisor/state", qos.STATE)
    states.publish(SupervisorState(state="ready"))

    def take_off(_request, response):
        states.publish(SupervisorState(state="hovering"))
        return response

    probe.node.create_service(Trigger, "supervisor/takeoff", take_off)
    keys, script = probe.collect(TwistStamped, "teleop/cmd_vel", qos.COMMAND), fly_by_keyboard(probe)
    wait_until(lambda: next(script) or any(key.twist.linear.z == 0 for key in keys), "a key to be let go")
    # No drone is here, so it seems to stay on the floor, below the start.
    assert (keys[0].twist.linear.x, keys[0].twist.linear.z) == (0, KEY_SPEED)
