"""The flight_supervisor node: receive, step, publish."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from geometry_msgs.msg import TwistStamped
from gesture_msgs.msg import SupervisorState
from gesture_msgs.srv import Vibrate
from rclpy.clock import Clock, ClockType
from std_srvs.srv import Trigger

from flight_supervisor.decision import STILL, Answer, Decision, Order, Reason, State, Velocity, Why
from flight_supervisor.policy import Policy
from flight_supervisor.settings import Settings
from flight_supervisor.subscriptions import Subscriptions
from heed_node import qos
from heed_node.diagnostics import publish_diagnostics
from heed_node.health import Health, Level
from heed_node.node import HeedNode, run
from heed_node.stamps import header

TICK_S = 0.05
STATE_PERIOD_S = 0.14  # every third tick
LAST_ORDER_S = 1.0
LOW_BATTERY_MARGIN = 10  # percent above land_battery
UNDER_WAY = (State.HOVERING, State.MOVING, State.MANUAL)


class FlightSupervisor(HeedNode):
    def __init__(self) -> None:
        super().__init__("flight_supervisor")
        self._settings = self.read_settings(Settings)
        self._policy = policy = Policy(self._settings)
        self._decision = Decision(State.DISARMED, policy.flight.why)
        self._shown: tuple[object, ...] = ()
        self._next_state = self._last_tick = -math.inf
        self._bridge = {order: self.create_client(Trigger, f"tello/{order.value}") for order in Order}
        self._armband = self.create_client(Vibrate, "myo/vibrate")
        self._calls: dict[Any, Any] = {}
        self._velocities = self.create_publisher(TwistStamped, "cmd_vel", qos.COMMAND)
        self._states = self.create_publisher(SupervisorState, "supervisor/state", qos.STATE)
        self._inputs = Subscriptions(self, self._settings, self._step, self._reaches_bridge)
        requests: dict[str, Callable[[float], Answer]] = {
            "arm": policy.arm,
            "disarm": policy.land,
            "takeoff": policy.take_off,
            "land": policy.land,
            "emergency": policy.emergency,
        }
        for name, request in requests.items():
            self.create_service(Trigger, f"supervisor/{name}", partial(self._serve, request))
        self.create_timer(TICK_S, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))
        publish_diagnostics(self, "", self._health)

    def stop(self) -> None:
        self._policy.land(self._inputs.now(), Why(Reason.SHUTDOWN, "The supervisor is stopping."))
        self._step(heartbeat=True)
        if (call := self._calls.get(self._bridge[Order.LAND])) and self.executor:
            self.executor.spin_until_future_complete(call, LAST_ORDER_S)
        self._states.wait_for_all_acked(qos.FAREWELL)

    def _tick(self) -> None:
        # When a replay's clock stands still, so does cmd_vel: the bridge then stops the drone and lands it.
        if (now := self._inputs.now()) != self._last_tick:
            self._last_tick = now
            if not self._policy.flight.armed:
                self._inputs.feeds.relearn_clocks()
            self._step(heartbeat=True)

    def _serve(
        self, request: Callable[[float], Answer], _: Trigger.Request, response: Trigger.Response
    ) -> Trigger.Response:
        self._step()
        response.success, response.message = request(self._inputs.now())
        self._step()
        return response

    def _step(self, heartbeat: bool = False) -> None:
        now, before = self._inputs.now(), self._decision
        self._decision = decision = self._policy.step(now, self._inputs.read(now))
        if heartbeat or decision.velocity != before.velocity:
            self._publish_velocity(decision.velocity)
        if decision.order:
            self._call(self._bridge[decision.order], Trigger.Request())
        was_suspended = before.suspended and before.state in UNDER_WAY
        if self._settings.buzz and decision.state in UNDER_WAY and decision.suspended != was_suspended:
            length = Vibrate.Request.MEDIUM if decision.suspended else Vibrate.Request.SHORT
            self._call(self._armband, Vibrate.Request(length=length))
        self._publish_state(decision, heartbeat)

    def _reaches_bridge(self) -> bool:
        return all(client.service_is_ready() for client in self._bridge.values())

    def _call(self, client: Any, request: Any) -> None:
        """Never waits, and never leaves a request to be delivered later, when it may no longer be meant."""
        if client in self._calls:
            client.remove_pending_request(self._calls.pop(client))
        if client.service_is_ready():
            self._calls[client] = client.call_async(request)

    def _publish_velocity(self, velocity: Velocity) -> None:
        message = TwistStamped(header=header(self.now(), "base_link"))
        if velocity != STILL:
            linear, angular = message.twist.linear, message.twist.angular
            linear.x, linear.y, linear.z, angular.z = velocity
        self._velocities.publish(message)

    def _publish_state(self, decision: Decision, heartbeat: bool) -> None:
        policy = self._policy
        fields = {
            "state": decision.state.value,
            "reason": decision.why.reason.value,
            "command": decision.command,
            "armed": policy.flight.armed,
            "suspended": decision.suspended,
            "failed_checks": decision.failed_checks,
            "axes": policy.mode.axes,
            "region": policy.mode.region,
        }
        shown, steady = tuple(fields.values()), time.monotonic()
        if shown == self._shown and not (heartbeat and steady >= self._next_state):
            return
        self._shown, self._next_state = shown, steady + STATE_PERIOD_S
        message = SupervisorState(
            header=header(self.now()),
            detail=decision.why.detail,
            mode=self._settings.mode,
            headset=self._settings.headset,
            hover_budget=policy.budget.left,
            **fields,
        )
        self._states.publish(message)

    def _health(self) -> dict[str, Health]:
        decision, settings = self._decision, self._settings
        level = Level.WARN if decision.suspended or decision.failed_checks else Level.OK
        values = {"state": decision.state.value, "hover_budget_s": round(self._policy.budget.left, 1)}
        health = {
            "flight": Health(
                Level.ERROR if decision.state is State.EMERGENCY else level, decision.why.detail, values
            )
        }
        if (battery := self._inputs.feeds.battery.read(time.monotonic()).value) is not None:
            low = battery <= settings.land_battery + LOW_BATTERY_MARGIN
            message = f"{battery}%; lands at {settings.land_battery}%"
            health["battery"] = Health(Level.WARN if low else Level.OK, message)
        if not settings.headset:
            health["headset"] = Health(Level.WARN, "none: distraction goes unnoticed")
        return health


def main() -> int:
    return run(FlightSupervisor)
