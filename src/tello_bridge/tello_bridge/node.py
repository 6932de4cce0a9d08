"""The tello_bridge node."""

import math
import time
from collections.abc import Callable
from functools import partial

from geometry_msgs.msg import TwistStamped
from gesture_msgs.msg import DroneStatus
from rclpy.clock import Clock, ClockType
from std_srvs.srv import Trigger

from heed_node import qos
from heed_node.diagnostics import publish_diagnostics
from heed_node.errors import HeedError
from heed_node.health import Health
from heed_node.node import HeedNode, run
from heed_node.stamps import header, to_seconds
from tello_bridge.bridge import Bridge
from tello_bridge.flight import TICK_S, Answer
from tello_bridge.phase import Phase
from tello_bridge.publishers import DronePublishers
from tello_bridge.settings import BridgeSettings
from tello_bridge.video import Video

STATUS_PERIOD_S = 0.2
LONGEST_EXIT_S = 6.0  # a real landing took 4.2 s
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
        self._video = Video(self._settings, self._bridge.link.send, self._sensors.publish_picture)
        self._status = DroneStatus()
        self._next_status = -math.inf
        self._statuses = self.create_publisher(DroneStatus, "tello/status", qos.STATE)
        self.create_subscription(TwistStamped, "cmd_vel", self._steer, qos.COMMAND)
        self.create_service(Trigger, "tello/takeoff", partial(self._serve, self._flight.take_off))
        self.create_service(Trigger, "tello/land", partial(self._serve, self._flight.land))
        self.create_service(Trigger, "tello/emergency", partial(self._serve, self._flight.emergency))
        # The steady clock, because a paused /clock would freeze the timeout with the sticks held.
        self.create_timer(TICK_S, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))
        publish_diagnostics(self, "{}:{}".format(*self._settings.address), self._health)

    def stop(self) -> None:
        started = now = time.monotonic()
        if self._flight.state:
            self._flight.land(now)
        while not self._may_leave(now):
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
        self._video.close()
        self._bridge.close()

    def _may_leave(self, now: float) -> bool:
        """The guardian is told of a landing only once it is sure, and would take over if it were not."""
        unheard = self._flight.phase is Phase.LANDED and not self._flight.connection.connected(now)
        return unheard or self._flight.surely_landed(now)

    def _steer(self, message: TwistStamped) -> None:
        clock = time.time() if self._settings.wall_clock_only else self.now()
        linear, angular = message.twist.linear, message.twist.angular
        velocity = (linear.x, linear.y, linear.z, angular.z)
        if refusal := self._flight.steer(
            time.monotonic(), velocity, clock - to_seconds(message.header.stamp)
        ):
            self.get_logger().warning(f"cmd_vel refused: {refusal}.", throttle_duration_sec=5)

    def _serve(
        self, act: Callable[[float], Answer], _request: Trigger.Request, response: Trigger.Response
    ) -> Trigger.Response:
        now = time.monotonic()
        response.success, response.message = act(now)
        self._bridge.beat(now)
        self._publish_status(now)
        return response

    def _tick(self) -> None:
        now = time.monotonic()
        if state := self._bridge.tick(now):
            self._sensors.publish_state(self._bridge.reckoning.position, state)
        self._publish_status(now)
        may_send = self._flight.connection.connected(now) and not self._flight.busy
        self._video.tick(now, wanted=self._sensors.video_wanted, may_send=may_send)

    def _publish_status(self, now: float) -> None:
        last = self._status
        # Whenever the sticks are held back, the supervisor must know: it then waits for the pilot to rest,
        # and a link that keeps failing spends the hover budget.
        connected, phase = self._flight.connection.fit(now), int(self._flight.phase)
        problem = self._flight.problem(now)
        unchanged = (connected, phase, problem) == (last.connected, last.phase, last.problem)
        if unchanged and now < self._next_status:
            return
        if problem and problem != last.problem:
            self.get_logger().warning(problem)
        self._next_status = now + STATUS_PERIOD_S - TICK_S / 2
        self._status = DroneStatus(
            header=header(self.now()),
            connected=connected,
            real=self._settings.real,
            phase=phase,
            problem=problem,
        )
        self._statuses.publish(self._status)

    def _health(self) -> dict[str, Health]:
        now = time.monotonic()
        return self._bridge.health(now) | {"video": self._video.health(now)}


def main() -> int:
    return run(TelloBridge)
