"""What comes out of the policy. The values of State and Reason are published, and never change."""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple


class Velocity(NamedTuple):
    """In the body frame: m/s, and rad/s anticlockwise."""

    forward: float = 0.0
    left: float = 0.0
    up: float = 0.0
    turn: float = 0.0

    def scaled(self, linear: float, angular: float) -> "Velocity":
        return Velocity(self.forward * linear, self.left * linear, self.up * linear, self.turn * angular)


STILL = Velocity()


class State(str, Enum):
    DISARMED = "disarmed"
    READY = "ready"
    TAKING_OFF = "taking_off"
    HOVERING = "hovering"
    MOVING = "moving"
    MANUAL = "manual"
    RETURNING = "returning"
    LANDING = "landing"
    EMERGENCY = "emergency"


class Reason(str, Enum):
    NOT_ARMED = "not_armed"
    CHECKS_FAILED = "checks_failed"
    ARMED = "armed"
    COMMANDED = "commanded"
    KEYBOARD = "keyboard"
    JOYSTICK = "joystick"
    # Reasons to hover.
    DRONE_LINK = "drone_link"
    INPUT_FAULT = "input_fault"
    SECOND_PUBLISHER = "second_publisher"
    POOR_CONTACT = "poor_contact"
    BAND_FIT = "band_fit"
    DISTRACTED = "distracted"
    ARM_BUSY = "arm_busy"
    SETTLING = "settling"
    LOCKED = "locked"
    UNKNOWN_GESTURE = "unknown_gesture"
    RESTING = "resting"
    CEILING = "ceiling"
    FLOOR = "floor"
    DISTANCE = "distance"
    # Reasons to come down and disarm.
    EMERGENCY_STOP = "emergency_stop"
    REQUESTED = "requested"
    BATTERY_LOW = "battery_low"
    HOVER_BUDGET = "hover_budget"
    FOUND_AIRBORNE = "found_airborne"
    DRONE_LANDED = "drone_landed"
    TIMED_OUT = "timed_out"
    REAL_DRONE = "real_drone"
    LANDED = "landed"
    IDLE = "idle"
    SHUTDOWN = "shutdown"


class Why(NamedTuple):
    reason: Reason
    detail: str


class Order(str, Enum):
    """One of the bridge's services."""

    TAKEOFF = "takeoff"
    LAND = "land"
    EMERGENCY = "emergency"


class Answer(NamedTuple):
    accepted: bool
    message: str


@dataclass(frozen=True)
class Decision:
    state: State
    why: Why
    velocity: Velocity = STILL
    command: str = ""
    suspended: bool = False
    failed_checks: tuple[str, ...] = ()
    order: Order | None = None
