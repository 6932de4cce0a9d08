"""The tello_bridge node."""

import time
from functools import partial

from geometry_msgs.msg import TwistStamped
from gesture_msgs.msg import DroneStatus
from rclpy.clock import Clock, ClockType
from std_srvs.srv import Trigger

from heed_node import qos
from heed_node._rivals import publishers_of
from heed_node.diagnostics import publish_diagnostics
from heed_node.errors import HeedError
from heed_node.health import Health
from heed_node.node import HeedNode, run
from heed_node.stamps import header, to_seconds
from tello_bridge.bridge import _REQUESTS, _STEERING, Bridge
from tello_bridge.flight import TICK_S
from tello_bridge.publishers import DronePublishers
from tello_bridge.settings import BridgeSettings
from tello_bridge.video import Video

LONGEST_EXIT_S = 10.0  # a real landing from 1.2 m took 4.2 s, and each metre more takes 2 s
UNREACHABLE_EXIT_S = 2.0


class TelloBridge(HeedNode):
    def __init__(self) -> None:
        super().__init__("tello_bridge")
        self._settings = self.read_settings(BridgeSettings)
        if self._settings.wall_clock_only and self.get_parameter("use_sim_time").value:
            raise HeedError(
                "parameters of tello_bridge: use_sim_time would let a replayed bag fly the real drone. "
                "If you mean that, set allow_replay:=true."
            )
        self._bridge = Bridge(self._settings, time.monotonic())
        self._flight = self._bridge.flight
        self._sensors = DronePublishers(self)
        self._video = Video(
            self._settings, self._send_for_video, self._sensors.publish_picture, self._sensors._publish_frame
        )
        self._problem = ""
        self._leaving = False
        self._statuses = self.create_publisher(DroneStatus, "tello/status", qos.STATE)
        self.create_subscription(TwistStamped, _STEERING, self._steer, qos.COMMAND)
        for name in _REQUESTS:
            self.create_service(Trigger, f"tello/{name}", partial(self._serve, name))
        # The steady clock, because a paused /clock would freeze the timeout with the sticks held.
        self.create_timer(TICK_S, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))
        publish_diagnostics(self, "{}:{}".format(*self._settings.address), self._health)

    def stop(self) -> None:
        started = now = time.monotonic()
        if self._flight.state:
            self._flight.land(now)
        while not self._bridge.may_leave(now):
            if now - started > (
                LONGEST_EXIT_S if self._flight.connection.connected(now) else UNREACHABLE_EXIT_S
            ):
                self.get_logger().warning("Leaving before the drone has confirmed its landing.")
                break
            time.sleep(TICK_S)
            now = time.monotonic()
            self._bridge.tick(now)
            self._publish_status(now)
        self._statuses.wait_for_all_acked(qos.FAREWELL)
        self._leaving = True
        self._video.close()
        self._bridge.close()

    def _send_for_video(self, command: str) -> None:
        (self._bridge.link.send if self._leaving else self._flight.send_when_quiet)(command)

    def _steer(self, message: TwistStamped) -> None:
        clock = time.time() if self._settings.wall_clock_only else self.now()
        linear, angular = message.twist.linear, message.twist.angular
        velocity, age = (linear.x, linear.y, linear.z, angular.z), clock - to_seconds(message.header.stamp)
        if refusal := self._bridge.steer(time.monotonic(), velocity, age, publishers_of(self, _STEERING)):
            self.get_logger().warning(f"cmd_vel refused: {refusal}.", throttle_duration_sec=5)

    def _serve(self, name: str, _request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        now = time.monotonic()
        response.success, response.message = self._bridge.serve(now, name)
        self._publish_status(now)
        return response

    def _tick(self) -> None:
        now = time.monotonic()
        if state := self._bridge.tick(now):
            self._sensors.publish_state(self._bridge.reckoning.position, state)
        self._publish_status(now)
        may_send = self._flight.connection.connected(now) and not self._flight.busy
        wanted, decode = self._sensors.video_wanted, self._sensors._pictures_wanted
        self._video.tick(now, wanted=wanted, may_send=may_send, decode=decode)

    def _publish_status(self, now: float) -> None:
        if status := self._bridge.due_status(now):
            if status.problem not in ("", self._problem):
                self.get_logger().warning(status.problem)
            self._problem = status.problem
            self._statuses.publish(DroneStatus(header=header(self.now()), **status._asdict()))

    def _health(self) -> dict[str, Health]:
        now = time.monotonic()
        return self._bridge.health(now) | {"video": self._video.health(now)}


def main() -> int:
    return run(TelloBridge)
