"""The tello_sim node."""

import math
import time

from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64, String

from heed_node import qos
from heed_node.errors import HeedError
from heed_node.node import HeedNode, run
from heed_node.stamps import header, to_seconds
from heed_sim.tello._log import ReplayLog
from heed_sim.tello.server import Server
from heed_sim.tello.settings import SimSettings

POSE_PERIOD_S = 0.1
LAND_GRACE_S = 4.0  # long enough for the guardian's `land` too
LAST_LOOK_S = 0.3


class TelloSim(HeedNode):
    def __init__(self) -> None:
        super().__init__("tello_sim")
        self._server = Server(self.read_settings(SimSettings))
        self._firmware = self._server.simulator.firmware
        self._poses = self.create_publisher(PoseStamped, "sim/pose", qos.STREAM)
        self.create_subscription(String, "sim/fault", self._set_fault, qos.STREAM)
        self.create_timer(POSE_PERIOD_S, self._publish_pose)
        if self._server.replay_log:
            self._follow_player(self._server.replay_log)

    def stop(self) -> None:
        """A real drone outlives Ctrl-C, so stay for the landing that the same signal sets off."""
        if self._firmware.flying:
            deadline = time.monotonic() + LAND_GRACE_S
            while self._firmware.landing or (self._firmware.flying and time.monotonic() < deadline):
                time.sleep(POSE_PERIOD_S)
                self._publish_pose()
            time.sleep(LAST_LOOK_S)
        self._server.close()

    def _follow_player(self, log: ReplayLog) -> None:
        def on_clock(tick: Clock) -> None:
            log.clock.ticks.append((time.time(), to_seconds(tick.clock)))

        self.create_subscription(Float64, "player/origin", lambda origin: log.begin(origin.data), qos.STATE)
        if self.get_parameter("use_sim_time").value:
            self.create_subscription(Clock, "/clock", on_clock, qos.STREAM)

    def _set_fault(self, message: String) -> None:
        try:
            self._server.simulator.set_fault(message.data or "none")
        except HeedError as error:
            self.get_logger().error(str(error))

    def _publish_pose(self) -> None:
        body = self._firmware.body
        pose = Pose(
            position=Point(x=body.x, y=body.y, z=body.z),
            orientation=Quaternion(z=math.sin(body.yaw / 2), w=math.cos(body.yaw / 2)),
        )
        self._poses.publish(PoseStamped(header=header(self.now(), "odom"), pose=pose))


def main() -> int:
    return run(TelloSim)
