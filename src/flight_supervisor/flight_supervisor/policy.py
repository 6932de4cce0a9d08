"""The rules. Time and inputs go in, a decision comes out, and nothing else happens.

Two things always hold:
1. The pilot moves the drone only while it is armed, every needed input is sound, the pilot is attentive,
   and the command is a known one that began after all of that was so.
2. Doubt that lasts, or keeps coming back, ends in a landing.
"""

import math
from dataclasses import replace

from flight_supervisor import doubts, limits, preflight
from flight_supervisor.decision import STILL, Answer, Decision, Reason, State, Why
from flight_supervisor.flight import NOT_ARMED, Flight, Stage
from flight_supervisor.gate import REST_S, Gate
from flight_supervisor.hands_free import HandsFreeMode
from flight_supervisor.inputs import Inputs, Pose
from flight_supervisor.intent import GestureMode, Intent
from flight_supervisor.manual import Manual, Takeover, pressed
from flight_supervisor.settings import Settings
from flight_supervisor.tilt import TiltMode
from flight_supervisor.timing import Budget
from heed_node.vocabulary import HANDS_FREE, TAKEOFF_LAND, TILT, UNKNOWN

TOGGLE_PAUSE_S = 3.0
TASK_CHANGE_SPEED = 0.5

LANDING_REQUESTED = Why(Reason.REQUESTED, "Asked to land and disarm.")
BUDGET_SPENT = Why(Reason.HOVER_BUDGET, "The pilot was out of control for too long.")
STATES = {
    Stage.TAKING_OFF: State.TAKING_OFF,
    Stage.LANDING: State.LANDING,
    Stage.EMERGENCY: State.EMERGENCY,
}


class Policy:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.flight = Flight()
        self._start()

    def _start(self) -> None:
        self.mode = self._new_mode()
        self.budget = Budget(self._settings.hover_budget)
        self._gate = Gate(self._settings.wake_gesture)
        self._manual = Manual(self._settings)
        self._inputs = Inputs()
        self._failed = preflight.failed_checks(self._settings, self._inputs, None)
        self._home = Pose(0.0, 0.0, 0.0, 0.0)
        self._self_armed = False
        self._now: float = -math.inf
        self._toggled_at = self._doubted_at = -math.inf

    def step(self, now: float, inputs: Inputs) -> Decision:
        if now < self._now:
            self._start_over()
        elapsed, self._now = now - self._now, now
        settings, flight = self._settings, self.flight

        intent = self.mode.read(now, inputs)
        takeover = self._manual.read(now, inputs)
        fault = doubts.fault(settings, inputs)
        doubt = fault or doubts.distraction(settings, inputs, intent.eyes_closed)
        # The same as the doubt, but for the closed eyes with which a hands-free pilot takes off and lands.
        distraction = doubts.distraction(settings, inputs, intent.eyes_closed, intent.excused)

        if drone := inputs.drone.value:
            flight.follow(now, drone)
        if flight.stage is Stage.FLYING:
            self._spend_budget(now, elapsed, doubt, takeover)
        self._come_down_if_due(now, inputs)

        grounded = flight.stage in (Stage.GROUNDED, Stage.EMERGENCY)
        failed = preflight.failed_checks(settings, inputs, distraction) if grounded else {}
        self._inputs, self._failed = inputs, failed
        if settings.auto_arm and flight.untouched and not inputs.real:
            self._self_armed = self.arm(now).accepted

        veto = takeover.why if takeover else fault or distraction
        refusal = self._gate.step(now, intent, veto if flight.armed else NOT_ARMED)
        if intent.command == TAKEOFF_LAND and not refusal:
            self._toggle(now)
        if intent.acts and flight.stage is not Stage.FLYING:
            self._gate.close()  # or it would take effect at the top of the take-off

        if flight.stage is Stage.GROUNDED:
            decision = self._on_ground(refusal)
        elif flight.stage in STATES:
            decision = Decision(STATES[flight.stage], flight.why, failed_checks=tuple(failed))
        else:
            decision = self._in_air(inputs, intent, takeover, doubt or refusal)
        return replace(decision, order=flight.next_order(now, inputs.drone.value))

    # The operator's requests. They are judged by the last step's inputs, and the next step carries them out.

    def arm(self, now: float) -> Answer:
        if self.flight.armed:
            return Answer(True, "Already armed.")
        if self.flight.stage not in (Stage.GROUNDED, Stage.EMERGENCY):
            return Answer(False, "The drone is in the air. Wait for it to land.")
        if self._failed:
            return self._checks_failed()
        self._self_armed = False
        self.flight.arm(now)
        return Answer(True, "Armed.")

    def take_off(self, now: float, reason: Reason = Reason.REQUESTED) -> Answer:
        if not self.flight.armed:
            return Answer(False, "Arm first.")
        if self.flight.stage is not Stage.GROUNDED:
            return Answer(False, "The drone is already in the air.")
        if self._failed or self._inputs.pose.value is None:
            return self._checks_failed()
        self._home, self._toggled_at = self._inputs.pose.value, now
        self.budget, self.mode = Budget(self._settings.hover_budget), self._new_mode()
        self.flight.take_off(now, Why(reason, "Taking off."))
        return Answer(True, "Taking off.")

    def land(self, now: float, why: Why = LANDING_REQUESTED) -> Answer:
        self.flight.land(now, why)
        return Answer(True, "Landing." if self.flight.stage is Stage.LANDING else "Disarmed.")

    def emergency(self, now: float) -> Answer:
        self.flight.stop_motors(now)
        return Answer(True, "Stopping the motors.")

    def _in_air(
        self, inputs: Inputs, intent: Intent, takeover: Takeover | None, refusal: Why | None
    ) -> Decision:
        """The first rule that applies wins."""
        settings, pose = self._settings, inputs.pose.value
        if takeover and takeover.sound:
            velocity, limit = limits.limited(settings, takeover.velocity, pose, self._home)
            return Decision(State.MANUAL, limit or takeover.why, velocity, suspended=True)
        if takeover:
            return Decision(State.HOVERING, takeover.why, suspended=True)
        if self.flight.stage is Stage.RETURNING and pose:
            velocity = limits.homeward(settings, pose, self._home) or STILL
            return Decision(State.RETURNING, self.flight.why, velocity, suspended=True)
        if refusal:
            return Decision(State.HOVERING, refusal, suspended=True)
        if intent.command == UNKNOWN:
            return Decision(State.HOVERING, Why(Reason.UNKNOWN_GESTURE, "The gesture is not a known one."))
        if intent.stick == STILL:
            return Decision(State.HOVERING, Why(Reason.RESTING, intent.hint or "Waiting for a command."))

        slowed = settings.slow_on_task_change and inputs.task_change.value
        share = TASK_CHANGE_SPEED if slowed else 1.0
        wanted = intent.stick.scaled(share * settings.speed, share * settings.turn_rate)
        velocity, limit = limits.limited(settings, wanted, pose, self._home)
        if limit and velocity == STILL:
            return Decision(State.HOVERING, limit)
        detail = "Slowed: a change of task may be coming." if slowed else "As the pilot asks."
        return Decision(State.MOVING, limit or Why(Reason.COMMANDED, detail), velocity, intent.command)

    def _on_ground(self, refusal: Why | None) -> Decision:
        why, failed = self.flight.why, tuple(self._failed)
        remedy = next(iter(self._failed.values()), "")
        if self.flight.armed:
            why = Why(Reason.CHECKS_FAILED, remedy) if failed else refusal or why
            return Decision(State.READY, why, suspended=bool(failed or refusal), failed_checks=failed)
        if not self.flight.untouched:
            why = Why(why.reason, f"{why.detail} {remedy or 'Arm again to fly.'}")
        elif failed:
            why = Why(Reason.CHECKS_FAILED, remedy)
        return Decision(State.DISARMED, why, failed_checks=failed)

    def _come_down_if_due(self, now: float, inputs: Inputs) -> None:
        settings, flight = self._settings, self.flight
        battery = inputs.battery.value
        if pressed(inputs.joystick, settings.joy_emergency_button):
            flight.stop_motors(now)
        elif pressed(inputs.joystick, settings.joy_land_button):
            flight.land(now, LANDING_REQUESTED)
        elif not flight.armed and flight.stage is not Stage.RETURNING:
            return
        elif battery is not None and battery <= settings.land_battery:
            flight.land(now, Why(Reason.BATTERY_LOW, f"The battery is down to {battery}%."))
        elif barred := preflight.barred_from_real_drone(settings, inputs):
            flight.land(now, Why(Reason.REAL_DRONE, next(iter(barred.values()))))
        elif inputs.real and self._self_armed:
            flight.land(now, Why(Reason.REAL_DRONE, "A real drone has taken the simulator's place."))
        elif flight.stage is Stage.FLYING and self.budget.left == 0:
            flight.turn_back(now, BUDGET_SPENT)
        if flight.stage is Stage.RETURNING and not self._is_on_the_way_back(now, inputs):
            flight.land(now, BUDGET_SPENT)

    def _is_on_the_way_back(self, now: float, inputs: Inputs) -> bool:
        settings, pose = self._settings, inputs.pose.value
        if not settings.return_home or pose is None or doubts.drone_fault(inputs):
            return False
        in_time = now - self.flight.since < limits.longest_return_s(settings)
        return in_time and limits.homeward(settings, pose, self._home) is not None

    def _spend_budget(self, now: float, elapsed: float, doubt: Why | None, takeover: Takeover | None) -> None:
        if takeover and takeover.sound:
            return
        if doubt or takeover:
            self._doubted_at = now
        # The rest that must follow counts too: brief faults that never leave time for it must also land.
        if now - self._doubted_at < REST_S:
            self.budget.drain(elapsed)
        else:
            self.budget.refill(elapsed)

    def _toggle(self, now: float) -> None:
        self._gate.close()  # once for each gesture
        if now - self._toggled_at < TOGGLE_PAUSE_S:
            return
        if self.flight.stage is Stage.GROUNDED:
            self.take_off(now, Reason.COMMANDED)
        elif self.flight.stage in (Stage.TAKING_OFF, Stage.FLYING):
            self._toggled_at = now
            self.flight.land(now, Why(Reason.COMMANDED, "The pilot asked to land."))

    def _checks_failed(self) -> Answer:
        return Answer(False, " ".join(f"[{name}] {remedy}" for name, remedy in self._failed.items()))

    def _new_mode(self) -> GestureMode | HandsFreeMode:
        if self._settings.mode == HANDS_FREE:
            return HandsFreeMode(self._settings)
        return TiltMode(self._settings) if self._settings.mode == TILT else GestureMode()

    def _start_over(self) -> None:
        """Time went back, as in a looping bag. That is a restart, except that what was latched stays so."""
        if self.flight.armed or self.flight.stage is Stage.RETURNING:
            self.flight = Flight()
        self._start()
