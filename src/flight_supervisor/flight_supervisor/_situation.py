"""Everything that the rules may ask about one moment. Each question stands alone: none ranks another.

Those that answer with text give a sentence for the pilot when they are true, and "" when they are not.
"""

from dataclasses import dataclass

from flight_supervisor import doubts, limits, preflight
from flight_supervisor.decision import Reason, Why
from flight_supervisor.flight import CAME_DOWN, EMERGENCY_STOP, FOUND_AIRBORNE, LANDED, Flight, Stage
from flight_supervisor.inputs import Inputs, Pose
from flight_supervisor.intent import Intent
from flight_supervisor.manual import Takeover, pressed
from flight_supervisor.settings import Settings

LANDING_REQUESTED = Why(Reason.REQUESTED, "Asked to land and disarm.")


@dataclass(slots=True)
class Situation:
    now: float
    settings: Settings
    inputs: Inputs
    flight: Flight
    wish: Intent
    takeover: Takeover | None  # somebody is at the keyboard or joystick
    gate: Why | None  # why the pilot does not have control
    home: Pose
    budget_left: float
    self_armed: bool
    request: Why | None = None  # the operator's, to come down

    # The operator.

    @property
    def emergency(self) -> str:
        latched = self.flight.stage is Stage.EMERGENCY
        return _if(self.emergency_asked or latched, EMERGENCY_STOP.detail)

    @property
    def emergency_asked(self) -> bool:
        button = pressed(self.inputs.joystick, self.settings.joy_emergency_button)
        return button or self.request is EMERGENCY_STOP

    @property
    def shutdown(self) -> str:
        return _detail(self.request, Reason.SHUTDOWN)

    @property
    def landing_asked(self) -> str:
        button = pressed(self.inputs.joystick, self.settings.joy_land_button)
        return _detail(self.request) or _if(button, LANDING_REQUESTED.detail)

    def controls_say(self, reason: Reason) -> str:
        return _detail(self.takeover.why if self.takeover else None, reason)

    # The flight.

    @property
    def armed(self) -> bool:
        return self.flight.armed

    @property
    def returning(self) -> bool:
        return self.flight.stage is Stage.RETURNING

    @property
    def went_up_unasked(self) -> str:
        drone = self.inputs.drone.value
        return FOUND_AIRBORNE.detail if drone and self.flight.went_up_unasked(drone) else ""

    @property
    def came_down_unasked(self) -> str:
        drone = self.inputs.drone.value
        return (drone.problem or CAME_DOWN) if drone and self.flight.came_down_unasked(drone) else ""

    @property
    def manoeuvre_overdue(self) -> str:
        manoeuvre = "take-off" if self.flight.stage is Stage.TAKING_OFF else "landing"
        return _if(self.flight.is_overdue(self.now), f"The {manoeuvre} did not finish in time.")

    @property
    def flight_over(self) -> str:
        over = self.flight.why is LANDED and self._on_ground_for(self.settings.disarm_after_landing)
        return _if(over, LANDED.detail)

    @property
    def waited_too_long(self) -> str:
        longest = self.settings.disarm_when_idle
        idle = self.flight.why is not LANDED and self._on_ground_for(longest)
        return _if(idle, f"There was no take-off for {longest:g} s.")

    @property
    def budget_spent(self) -> bool:
        return self.returning or (self.flight.stage is Stage.FLYING and self.budget_left == 0)

    @property
    def can_fly_back(self) -> bool:
        """A hand on the controls ends the way back: the drone is disarmed, so it cannot be steered."""
        settings, pose = self.settings, self.inputs.pose.value
        if not settings.return_home or pose is None or self.takeover:
            return False
        if self.link_fault or self.inputs.contested_output:
            return False
        in_time = not self.returning or self.now - self.flight.since < limits.longest_return_s(settings)
        return in_time and limits.homeward(settings, pose, self.home) is not None

    # The drone.

    @property
    def link_fault(self) -> str:
        return _detail(doubts.drone_fault(self.inputs))

    @property
    def battery_low(self) -> str:
        battery = self.inputs.battery.value
        low = battery is not None and battery <= self.settings.land_battery
        return _if(low, f"The battery is down to {battery}%.")

    @property
    def not_live(self) -> str:
        """The drone is real, and the pilot, the profile or the arming is not."""
        barred = next(iter(preflight.barred_from_real_drone(self.settings, self.inputs).values()), "")
        swapped = self.inputs.real and self.self_armed
        return barred or _if(swapped, "A real drone has taken the simulator's place.")

    # The pilot.

    @property
    def poor_contact(self) -> str:
        return _detail(doubts.contact_fault(self.settings, self.inputs))

    @property
    def stream_fault(self) -> str:
        return _detail(doubts.stream_fault(self.settings, self.inputs))

    @property
    def band_moved(self) -> str:
        arm = self.inputs.arm.value
        return _if(arm is not None and not arm.band_fits, preflight.MISFIT)

    @property
    def distracted(self) -> str:
        return _detail(doubts.distraction(self.settings, self.inputs, self.wish.eyes_closed))

    @property
    def distracted_without_excuse(self) -> str:
        """A hands-free pilot who has control may close their eyes, to take off or land."""
        excused = () if self.gate else self.wish.excused
        return _detail(doubts.distraction(self.settings, self.inputs, self.wish.eyes_closed, excused))

    def gate_says(self, reason: Reason) -> str:
        return _detail(self.gate, reason)

    def _on_ground_for(self, seconds: float) -> bool:
        return self.flight.stage is Stage.GROUNDED and self.now - self.flight.since >= seconds


def _if(true: bool, sentence: str) -> str:
    return sentence if true else ""


def _detail(why: Why | None, reason: Reason | None = None) -> str:
    return why.detail if why and reason in (None, why.reason) else ""
