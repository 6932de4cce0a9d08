"""The flight_supervisor node: receive, step, publish."""

import time
from functools import partial
from typing import Any

from geometry_msgs.msg import TwistStamped
from gesture_msgs.msg import SupervisorState
from gesture_msgs.srv import Vibrate
from rclpy.clock import Clock, ClockType
from std_srvs.srv import Trigger

from flight_supervisor._supervisor import REQUESTS, TICK_S, Report, Supervisor
from flight_supervisor.decision import STILL, Order, Velocity
from flight_supervisor.settings import Settings
from flight_supervisor.subscriptions import Subscriptions
from heed_node import qos
from heed_node.diagnostics import publish_diagnostics
from heed_node.node import HeedNode, run
from heed_node.stamps import header

LAST_ORDER_S = 1.0


class FlightSupervisor(HeedNode):
    def __init__(self) -> None:
        super().__init__("flight_supervisor")
        settings = self.read_settings(Settings)
        self._outputs = _Outputs(self)
        self._inputs = Subscriptions(self, settings, self._decide, self._outputs.reaches_bridge)
        self._supervisor = Supervisor(settings, self._inputs.intake, self._outputs)
        for name in REQUESTS:
            self.create_service(Trigger, f"supervisor/{name}", partial(self._serve, name))
        self.create_timer(TICK_S, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))
        publish_diagnostics(self, "", lambda: self._supervisor.health(time.monotonic()))

    def stop(self) -> None:
        self._supervisor.shut_down(self._inputs.clocks())
        self._outputs.flush()

    def _tick(self) -> None:
        self._inputs.count_publishers()
        self._supervisor.tick(self._inputs.clocks())

    def _decide(self) -> None:
        self._supervisor.decide(self._inputs.clocks())

    def _serve(self, name: str, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success, response.message = self._supervisor.serve(self._inputs.clocks(), name)
        return response


class _Outputs:
    def __init__(self, node: HeedNode) -> None:
        self._node = node
        self._bridge = {order: node.create_client(Trigger, f"tello/{order.value}") for order in Order}
        self._armband = node.create_client(Vibrate, "myo/vibrate")
        self._calls: dict[Any, Any] = {}
        self._velocities = node.create_publisher(TwistStamped, "cmd_vel", qos.COMMAND)
        self._states = node.create_publisher(SupervisorState, "supervisor/state", qos.STATE)

    def reaches_bridge(self) -> bool:
        return all(client.service_is_ready() for client in self._bridge.values())

    def steer(self, velocity: Velocity) -> None:
        message = TwistStamped(header=header(self._node.now(), "base_link"))
        if velocity != STILL:
            linear, angular = message.twist.linear, message.twist.angular
            linear.x, linear.y, linear.z, angular.z = velocity
        self._velocities.publish(message)

    def order(self, order: Order) -> None:
        self._call(self._bridge[order], Trigger.Request())

    def buzz(self, control_lost: bool) -> None:
        length = Vibrate.Request.MEDIUM if control_lost else Vibrate.Request.SHORT
        self._call(self._armband, Vibrate.Request(length=length))

    def report(self, report: Report) -> None:
        self._states.publish(SupervisorState(header=header(self._node.now()), **report._asdict()))

    def flush(self) -> None:
        """Wait a little for the last landing order and the last state to arrive."""
        if (call := self._calls.get(self._bridge[Order.LAND])) and self._node.executor:
            self._node.executor.spin_until_future_complete(call, LAST_ORDER_S)
        self._states.wait_for_all_acked(qos.FAREWELL)

    def _call(self, client: Any, request: Any) -> None:
        """Never waits, and never leaves a request to be delivered later, when it may no longer be meant."""
        if client in self._calls:
            client.remove_pending_request(self._calls.pop(client))
        if client.service_is_ready():
            self._calls[client] = client.call_async(request)


def main() -> int:
    return run(FlightSupervisor)
