"""The whole policy. The first rule that applies wins, and nothing else ranks anything.

A rule's condition gives a sentence for the pilot when it applies, and something false when it does not.
Whatever the outcome, only a drone that has finished its take-off is ever given a velocity.
"""

from collections.abc import Callable
from enum import Enum, Flag, auto
from typing import Literal, NamedTuple

from flight_supervisor._situation import Situation
from flight_supervisor.decision import STILL, Reason, Why
from heed_node._sayings import ASKING_BLIND
from heed_node.vocabulary import TAKEOFF_LAND, UNKNOWN


class Outcome(Enum):
    MOTORS_OFF = "motors off"  # and disarm
    LAND = "land"  # if it is in the air; and disarm
    RETURN = "return"  # to the take-off point, disarmed
    MANUAL = "manual"  # follow the keyboard or joystick, within the limits
    HOVER = "hover"  # or stay on the ground
    OBEY = "obey"  # the pilot's wish, within the limits


class Cost(Flag):
    """What a rule leaves behind once it no longer applies."""

    NONE = 0
    REST = auto()  # the pilot must rest before being obeyed again
    BUDGET = auto()  # the hover budget has drained
    PROBATION = auto()  # the budget does not refill for a while, and a relapse costs extra


class Rule(NamedTuple):
    reason: Reason
    outcome: Outcome
    cost: Cost
    condition: Callable[[Situation], str | Literal[False] | None]


MOTORS_OFF, LAND, RETURN, MANUAL, HOVER, OBEY = Outcome
FREE, REST, BUDGET = Cost.NONE, Cost.REST, Cost.BUDGET
DOUBT = REST | BUDGET
FAULT = DOUBT | Cost.PROBATION
_SPENT = "The pilot was out of control for too long."
_ASKED = "As the pilot asks."
_UNKNOWN = "The gesture is not a known one."

# fmt: off
RULES = (
    # Come down.
    Rule(Reason.EMERGENCY_STOP,   MOTORS_OFF, REST,   lambda s: s.emergency),
    Rule(Reason.SHUTDOWN,         LAND,       REST,   lambda s: s.shutdown),
    Rule(Reason.REQUESTED,        LAND,       REST,   lambda s: s.landing_asked),
    Rule(Reason.FOUND_AIRBORNE,   LAND,       REST,   lambda s: s.went_up_unasked),
    Rule(Reason.DRONE_LANDED,     LAND,       REST,   lambda s: s.came_down_unasked),
    Rule(Reason.TIMED_OUT,        LAND,       REST,   lambda s: s.armed and s.manoeuvre_overdue),
    Rule(Reason.BATTERY_LOW,      LAND,       REST,   lambda s: (s.armed or s.returning) and s.battery_low),
    Rule(Reason.REAL_DRONE,       LAND,       REST,   lambda s: (s.armed or s.returning) and s.not_live),
    Rule(Reason.LANDED,           LAND,       REST,   lambda s: s.armed and s.flight_over),
    Rule(Reason.IDLE,             LAND,       REST,   lambda s: s.armed and s.waited_too_long),
    Rule(Reason.HOVER_BUDGET,     RETURN,     REST,   lambda s: s.budget_spent and s.can_fly_back and _SPENT),
    Rule(Reason.HOVER_BUDGET,     LAND,       REST,   lambda s: s.budget_spent and _SPENT),

    # Nobody steers.
    Rule(Reason.NOT_ARMED,        HOVER,      REST,   lambda s: not s.armed and "Not armed."),
    Rule(Reason.SECOND_PUBLISHER, HOVER,      FAULT,  lambda s: s.inputs.contested_output),

    # The operator steers.
    Rule(Reason.JOYSTICK,         MANUAL,     REST,   lambda s: s.controls_say(Reason.JOYSTICK)),
    Rule(Reason.KEYBOARD,         MANUAL,     REST,   lambda s: s.controls_say(Reason.KEYBOARD)),
    Rule(Reason.INPUT_FAULT,      HOVER,      FAULT,  lambda s: s.controls_say(Reason.INPUT_FAULT)),

    # The pilot cannot be trusted to have meant it.
    Rule(Reason.DRONE_LINK,       HOVER,      FAULT,  lambda s: s.link_fault),
    Rule(Reason.SECOND_PUBLISHER, HOVER,      FAULT,  lambda s: s.inputs.contested_input),
    Rule(Reason.POOR_CONTACT,     HOVER,      FAULT,  lambda s: s.poor_contact),
    Rule(Reason.INPUT_FAULT,      HOVER,      FAULT,  lambda s: s.stream_fault),
    Rule(Reason.BAND_FIT,         HOVER,      DOUBT,  lambda s: s.band_moved),
    Rule(Reason.DISTRACTED,       HOVER,      DOUBT,  lambda s: s.distracted_without_excuse),
    Rule(Reason.ARM_BUSY,         HOVER,      FREE,   lambda s: s.gate_says(Reason.ARM_BUSY)),
    Rule(Reason.SETTLING,         HOVER,      FREE,   lambda s: s.gate_says(Reason.SETTLING)),
    Rule(Reason.LOCKED,           HOVER,      FREE,   lambda s: s.gate_says(Reason.LOCKED)),

    # The pilot has control. Hands-free, closed eyes ask to take off or land, and never steer.
    Rule(Reason.COMMANDED,        OBEY,       FREE,   lambda s: s.wish.command == TAKEOFF_LAND and _ASKED),
    Rule(Reason.DISTRACTED,       HOVER,      BUDGET, lambda s: s.distracted and ASKING_BLIND),
    Rule(Reason.UNKNOWN_GESTURE,  HOVER,      FREE,   lambda s: s.wish.command == UNKNOWN and _UNKNOWN),
    Rule(Reason.COMMANDED,        OBEY,       FREE,   lambda s: s.wish.stick != STILL and _ASKED),
    Rule(Reason.RESTING,          HOVER,      FREE,   lambda s: s.wish.hint or "Waiting for a command."),
)
# fmt: on


def first_that_applies(situation: Situation) -> tuple[Rule, Why]:
    return next((rule, Why(rule.reason, detail)) for rule in RULES if (detail := rule.condition(situation)))
