"""The simulated pilot at a keyboard: the baseline for the other ways to steer."""

import math
import statistics
from collections import deque

from geometry_msgs.msg import TwistStamped
from std_srvs.srv import Trigger

from heed_node import qos
from heed_node.probe import Probe
from heed_node.stamps import header
from heed_node.vocabulary import MOVEMENTS, TAKEOFF_LAND
from heed_sim.pilot.body import REACTION_S, Span
from heed_sim.pilot.course import fly_course
from heed_sim.pilot.scripts import Scene, Script, wait
from heed_sim.pilot.watching import watch_drone, watch_supervisor

KEY_SPEED = 0.4  # m/s, as fast as the supervisor lets a gesture fly by default


def fly_by_keyboard(probe: Probe) -> Script:
    """The same course, plan and reaction time as in any mode. Resume it at 10 Hz or more."""
    intended: deque[Span] = deque()
    scene = Scene(intended.append, now=probe.node.now())
    watch_supervisor(probe.node, scene)
    watch_drone(probe.node, scene)
    keys = probe.node.create_publisher(TwistStamped, "teleop/cmd_vel", qos.COMMAND)

    def flight() -> Script:
        yield from wait(scene, math.inf, until=lambda: scene.state == "ready")
        yield from fly_course(scene)

    held = ""
    for _ in flight():
        was_held = held
        while intended and intended[0].start + statistics.mean(REACTION_S) <= scene.now:
            held = intended.popleft().label
            if held == TAKEOFF_LAND:
                probe.call(Trigger, "supervisor/land" if scene.airborne else "supervisor/takeoff")
        # Letting go sends one zero.
        if held in MOVEMENTS or was_held in MOVEMENTS:
            keys.publish(_velocity(probe.node.now(), held))
        yield
        scene.now = probe.node.now()


def _velocity(now: float, key: str) -> TwistStamped:
    command = TwistStamped(header=header(now, "base_link"))
    linear = command.twist.linear
    linear.x, linear.y, linear.z = (KEY_SPEED * part for part in MOVEMENTS.get(key, (0, 0, 0))[:3])
    return command
