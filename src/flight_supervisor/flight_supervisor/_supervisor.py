"""The whole supervisor apart from ROS: when the policy is asked, and what is said of its answer."""

import math
from typing import NamedTuple, Protocol

from flight_supervisor._intake import Clocks, Intake
from flight_supervisor.decision import Answer, Decision, Order, Reason, State, Velocity, Why
from flight_supervisor.policy import Policy
from flight_supervisor.settings import Settings
from heed_node.health import Health, Level

TICK_S = 0.05
STATE_PERIOD_S = 0.14  # every third tick
LOW_BATTERY_MARGIN = 10  # percent above land_battery
UNDER_WAY = (State.HOVERING, State.MOVING, State.MANUAL)
REQUESTS = {
    "arm": Policy.arm,
    "disarm": Policy.land,
    "takeoff": Policy.take_off,
    "land": Policy.land,
    "emergency": Policy.emergency,
}


class Report(NamedTuple):
    """As gesture_msgs/SupervisorState has it."""

    state: str
    reason: str
    command: str
    armed: bool
    suspended: bool
    failed_checks: tuple[str, ...]
    axes: str
    region: str
    mode: str
    headset: bool
    detail: str
    hover_budget: float


class Outputs(Protocol):
    def steer(self, velocity: Velocity) -> None: ...
    def order(self, order: Order) -> None: ...
    def buzz(self, control_lost: bool) -> None: ...
    def report(self, report: Report) -> None: ...


class Supervisor:
    def __init__(self, settings: Settings, intake: Intake, outputs: Outputs) -> None:
        self._settings, self._intake, self._outputs = settings, intake, outputs
        self._policy = Policy(settings)
        self._decision = Decision(State.DISARMED, self._policy.flight.why)
        self._shown: Report | None = None
        self._next_report = self._last_tick = -math.inf

    def tick(self, at: Clocks) -> None:
        # When a replay's clock stands still, so does cmd_vel: the bridge then stops the drone and lands it.
        if at.policy != self._last_tick:
            self._last_tick = at.policy
            if not self._policy.flight.armed:
                self._intake.feeds.relearn_clocks()
            self.decide(at, heartbeat=True)

    def serve(self, at: Clocks, request: str) -> Answer:
        self.decide(at)
        answer = REQUESTS[request](self._policy, at.policy)
        self.decide(at)
        return answer

    def shut_down(self, at: Clocks) -> None:
        self._policy.land(at.policy, Why(Reason.SHUTDOWN, "Heed is ending."))
        self.decide(at, heartbeat=True)

    def decide(self, at: Clocks, heartbeat: bool = False) -> None:
        """Call this after each message that may change the decision at once."""
        before = self._decision
        self._decision = decision = self._policy.step(at.policy, self._intake.read(at))
        if heartbeat or decision.velocity != before.velocity:
            self._outputs.steer(decision.velocity)
        if decision.order:
            self._outputs.order(decision.order)
        was_suspended = before.suspended and before.state in UNDER_WAY
        if self._settings.buzz and decision.state in UNDER_WAY and decision.suspended != was_suspended:
            self._outputs.buzz(control_lost=decision.suspended)
        self._report(at.steady, heartbeat)

    def health(self, steady: float) -> dict[str, Health]:
        decision, settings = self._decision, self._settings
        level = Level.WARN if decision.suspended or decision.failed_checks else Level.OK
        level = Level.ERROR if decision.state is State.EMERGENCY else level
        values = {"state": decision.state.value, "hover_budget_s": round(self._policy.budget.left, 1)}
        health = {"flight": Health(level, decision.why.detail, values)}
        if (battery := self._intake.feeds.battery.read(steady).value) is not None:
            low = battery <= settings.land_battery + LOW_BATTERY_MARGIN
            message = f"{battery}%; lands at {settings.land_battery}%"
            health["battery"] = Health(Level.WARN if low else Level.OK, message)
        if not settings.headset:
            health["headset"] = Health(Level.WARN, "none: distraction goes unnoticed")
        return health

    def _report(self, steady: float, heartbeat: bool) -> None:
        decision, policy = self._decision, self._policy
        # The detail and the budget change too often to be news.
        news = Report(
            state=decision.state.value,
            reason=decision.why.reason.value,
            command=decision.command,
            armed=policy.flight.armed,
            suspended=decision.suspended,
            failed_checks=decision.failed_checks,
            axes=policy.mode.axes,
            region=policy.mode.region,
            mode=self._settings.mode,
            headset=self._settings.headset,
            detail="",
            hover_budget=0.0,
        )
        if news != self._shown or (heartbeat and steady >= self._next_report):
            self._shown, self._next_report = news, steady + STATE_PERIOD_S
            self._outputs.report(news._replace(detail=decision.why.detail, hover_budget=policy.budget.left))
