"""Carry out the rules. Time and inputs go in, a decision comes out, and nothing else happens.

Two things always hold:
1. The pilot moves the drone only while it is armed, every needed input is sound, the pilot is attentive,
   and the command is a known one that began after all of that was so.
2. Doubt that lasts, or keeps coming back, ends in a landing.
"""

import math
from dataclasses import replace

from flight_supervisor import limits, preflight
from flight_supervisor._situation import LANDING_REQUESTED, Situation
from flight_supervisor.decision import STILL, Answer, Decision, Reason, State, Why
from flight_supervisor.flight import EMERGENCY_STOP, Flight, Stage
from flight_supervisor.gate import Gate
from flight_supervisor.hands_free import HandsFreeMode
from flight_supervisor.inputs import Inputs, Pose
from flight_supervisor.intent import GestureMode, Intent
from flight_supervisor.manual import Manual
from flight_supervisor.rules import _SPENT, Cost, Outcome, Rule, first_that_applies
from flight_supervisor.settings import Settings
from flight_supervisor.tilt import TiltMode
from flight_supervisor.timing import Budget
from heed_node.vocabulary import HANDS_FREE, TAKEOFF_LAND, TILT

TOGGLE_PAUSE_S = 3.0
TASK_CHANGE_SPEED = 0.5

BUDGET_SPENT = Why(Reason.HOVER_BUDGET, _SPENT)
STATES = {
    Stage.TAKING_OFF: State.TAKING_OFF,
    Stage.LANDING: State.LANDING,
    Stage.EMERGENCY: State.EMERGENCY,
}
_IN_CONTROL = (Reason.COMMANDED, Reason.UNKNOWN_GESTURE, Reason.RESTING)
_UNCONFIRMED = "The drone cannot be heard, so it has not confirmed this."


class Policy:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.flight = Flight()
        self._start()

    def _start(self) -> None:
        self.mode = self._new_mode()
        self.budget = Budget(self._settings.hover_budget)
        self._gate = Gate(self._settings.wake_gesture, self._settings.lock_after)
        self._manual = Manual(self._settings)
        self._home = Pose(0.0, 0.0, 0.0, 0.0)
        self._self_armed = False
        self._toggled_at = -math.inf
        self._situation = self._size_up(-math.inf, Inputs(), Intent())

    def step(self, now: float, inputs: Inputs) -> Decision:
        if now < self._situation.now:
            self._start_over()
        elapsed, flight = now - self._situation.now, self.flight
        if drone := inputs.drone.value:
            flight.track(now, drone)
        self._situation = self._size_up(now, inputs, self.mode.read(now, inputs))
        if self._settings.auto_arm and flight.untouched and not inputs.real:
            self._self_armed = self.arm(now).accepted

        rule, why = first_that_applies(self._situation)
        self._carry_out(self._situation, rule, why)
        if flight.stage is Stage.FLYING and rule.outcome is not Outcome.MANUAL:
            self.budget.step(now, elapsed, doubt=Cost.BUDGET in rule.cost, fault=Cost.PROBATION in rule.cost)
        decision, order = self._decision(rule, why), flight.next_order(now, drone)
        return replace(decision, order=order) if order else decision

    # The operator's requests. They are judged by the last step's inputs, and the next step carries them out.

    def arm(self, now: float) -> Answer:
        on_ground = self.flight.stage in (Stage.GROUNDED, Stage.EMERGENCY)
        if self.flight.armed:
            if on_ground:
                self.flight.arm(now)  # the wait for a take-off starts afresh
            return Answer(True, "Already armed.")
        if not on_ground:
            return Answer(False, "The drone is in the air. Wait for it to land.")
        if failed := self._failed_checks(by_pilot=False):
            return _refusal(failed)
        self._self_armed = False
        self.flight.arm(now)
        return Answer(True, "Armed.")

    def take_off(self, now: float, reason: Reason = Reason.REQUESTED) -> Answer:
        if not self.flight.armed:
            return Answer(False, "Arm first.")
        if self.flight.stage is not Stage.GROUNDED:
            return Answer(False, "The drone is already in the air.")
        failed, pose = self._failed_checks(by_pilot=reason is Reason.COMMANDED), self._situation.inputs.pose
        if failed or pose.value is None:
            return _refusal(failed)
        self._home, self._toggled_at = pose.value, now
        self.budget, self.mode = Budget(self._settings.hover_budget), self._new_mode()
        self.flight.take_off(now, Why(reason, "Taking off."))
        return Answer(True, "Taking off.")

    def land(self, now: float, why: Why = LANDING_REQUESTED) -> Answer:
        self._request(now, why)
        return Answer(True, "Landing." if self.flight.stage is Stage.LANDING else "Disarmed.")

    def emergency(self, now: float) -> Answer:
        self._request(now, EMERGENCY_STOP)
        return Answer(True, "Stopping the motors.")

    def _request(self, now: float, why: Why) -> None:
        situation = replace(self._situation, now=now, request=why)
        self._carry_out(situation, first_that_applies(situation)[0], why)

    def _size_up(self, now: float, inputs: Inputs, wish: Intent) -> Situation:
        return Situation(
            now,
            self._settings,
            inputs,
            self.flight,
            wish,
            takeover=self._manual.read(now, inputs),
            gate=self._gate.step(now, wish, veto=None, grounded=self.flight.stage is Stage.GROUNDED),
            home=self._home,
            budget_left=self.budget.left,
            self_armed=self._self_armed,
        )

    def _carry_out(self, situation: Situation, rule: Rule, why: Why) -> None:
        now, flight, wish = situation.now, self.flight, situation.wish
        if rule.outcome is Outcome.MOTORS_OFF and situation.emergency_asked:
            flight.stop_motors(now)
        elif rule.outcome is Outcome.LAND:
            flight.land(now, why)
        elif rule.outcome is Outcome.RETURN and not situation.returning:
            flight.turn_back(now, why)
        elif rule.outcome is Outcome.OBEY and wish.command == TAKEOFF_LAND:
            self._toggle(now)
        if Cost.REST in rule.cost:
            self._gate.step(now, wish, veto=why)
        if wish.acts and flight.stage is not Stage.FLYING:
            self._gate.close()  # or it would take effect at the top of the take-off

    def _toggle(self, now: float) -> None:
        self._gate.close()  # once for each gesture
        if now - self._toggled_at < TOGGLE_PAUSE_S:
            return
        if self.flight.stage is Stage.GROUNDED:
            self.take_off(now, Reason.COMMANDED)
        elif self.flight.stage in (Stage.TAKING_OFF, Stage.FLYING):
            self._toggled_at = now
            self.flight.land(now, Why(Reason.COMMANDED, "The pilot asked to land."))

    def _decision(self, rule: Rule, why: Why) -> Decision:
        stage, inputs = self.flight.stage, self._situation.inputs
        if stage is Stage.GROUNDED:
            return self._on_ground(None if rule.reason in _IN_CONTROL else why)
        if stage not in STATES:
            return self._in_air(rule.outcome, why)
        why = self.flight.why
        if inputs.drone.fault:
            asked = "Asked to stop the motors." if stage is Stage.EMERGENCY else why.detail
            why = Why(why.reason, f"{asked} {_UNCONFIRMED}")
        failed = self._failed_checks(by_pilot=False) if stage is Stage.EMERGENCY else {}
        return Decision(STATES[stage], why, failed_checks=tuple(failed))

    def _in_air(self, outcome: Outcome, why: Why) -> Decision:
        settings, situation = self._settings, self._situation
        pose = situation.inputs.pose.value
        if outcome is Outcome.RETURN and pose:
            velocity = limits.homeward(settings, pose, self._home) or STILL
            return Decision(State.RETURNING, why, velocity, suspended=True)
        if outcome is Outcome.MANUAL and situation.takeover:
            velocity, limit = limits.limited(settings, situation.takeover.velocity, pose, self._home)
            if situation.inputs.drone.fault:
                limit = Why((limit or why).reason, f"Asked to fly by {why.reason.value}. {_UNCONFIRMED}")
            return Decision(State.MANUAL, limit or why, velocity, suspended=True)
        if outcome is not Outcome.OBEY or situation.wish.stick == STILL:
            return Decision(State.HOVERING, why, suspended=why.reason not in _IN_CONTROL)

        share = 1.0
        if settings.slow_on_task_change and situation.inputs.task_change.value:
            share, why = TASK_CHANGE_SPEED, Why(why.reason, "Slowed: a change of task may be coming.")
        wanted = situation.wish.stick.scaled(share * settings.speed, share * settings.turn_rate)
        velocity, limit = limits.limited(settings, wanted, pose, self._home)
        if limit and velocity == STILL:
            return Decision(State.HOVERING, limit)
        return Decision(State.MOVING, limit or why, velocity, situation.wish.command)

    def _on_ground(self, refusal: Why | None) -> Decision:
        why, failed = self.flight.why, self._failed_checks(by_pilot=self.flight.armed)
        remedy = next(iter(failed.values()), "")
        if self.flight.armed:
            why = Why(Reason.CHECKS_FAILED, remedy) if failed else refusal or why
            return Decision(State.READY, why, suspended=bool(failed or refusal), failed_checks=tuple(failed))
        if why.reason is Reason.SHUTDOWN:
            return Decision(State.DISARMED, why, failed_checks=tuple(failed))
        if not self.flight.untouched:
            why = Why(why.reason, f"{why.detail} {remedy or 'Arm again to fly.'}")
        elif failed:
            why = Why(Reason.CHECKS_FAILED, remedy)
        return Decision(State.DISARMED, why, failed_checks=tuple(failed))

    def _failed_checks(self, *, by_pilot: bool) -> dict[str, str]:
        """Closed eyes may be the pilot's own way to ask for a take-off. They excuse nobody else's."""
        situation = self._situation
        sign = situation.distracted_without_excuse if by_pilot else situation.distracted
        distraction = Why(Reason.DISTRACTED, sign) if sign else None
        return preflight.failed_checks(self._settings, situation.inputs, distraction)

    def _new_mode(self) -> GestureMode | HandsFreeMode:
        if self._settings.mode == HANDS_FREE:
            return HandsFreeMode(self._settings)
        return TiltMode(self._settings) if self._settings.mode == TILT else GestureMode()

    def _start_over(self) -> None:
        """Time went back, as in a looping bag. That is a restart, except that what was latched stays so."""
        if self.flight.armed or self.flight.stage is Stage.RETURNING:
            self.flight = Flight()
        self._start()


def _refusal(failed: dict[str, str]) -> Answer:
    return Answer(False, " ".join(f"[{name}] {remedy}" for name, remedy in failed.items()))
