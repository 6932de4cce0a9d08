"""The course of a flight, from arming to the ground, and the orders that the bridge needs for it."""

import math
from enum import Enum, auto

from flight_supervisor.decision import Order, Reason, Why
from flight_supervisor.inputs import Drone, Phase

TAKEOFF_PATIENCE_S = 3.0
LONGEST_MANOEUVRE_S = 15.0  # a real take-off took 8.7 s, and the bridge stops waiting for it after 12
REPEAT_S = 0.5
AIRBORNE = (Phase.TAKING_OFF, Phase.FLYING)

NOT_ARMED = Why(Reason.NOT_ARMED, "Ready to arm.")
ARMED = Why(Reason.ARMED, "Ready to take off.")
FOUND_AIRBORNE = Why(Reason.FOUND_AIRBORNE, "The drone was found in the air.")
LANDED = Why(Reason.LANDED, "Landed.")
EMERGENCY_STOP = Why(Reason.EMERGENCY_STOP, "Emergency stop: the motors stay off until it is armed again.")
CAME_DOWN = "The drone came down by itself."


class Stage(Enum):
    GROUNDED = auto()
    TAKING_OFF = auto()
    FLYING = auto()
    RETURNING = auto()
    LANDING = auto()
    EMERGENCY = auto()


class Flight:
    def __init__(self) -> None:
        self.stage, self.why, self.since = Stage.GROUNDED, NOT_ARMED, -math.inf
        self.armed = False
        self._order: Order | None = None
        self._ordered_at = -math.inf

    @property
    def untouched(self) -> bool:
        """Nothing has happened since the supervisor started."""
        return self.why is NOT_ARMED

    def arm(self, now: float) -> None:
        self.armed = True
        self._enter(now, Stage.GROUNDED, ARMED)

    def take_off(self, now: float, why: Why) -> None:
        self._enter(now, Stage.TAKING_OFF, why, Order.TAKEOFF)

    def turn_back(self, now: float, why: Why) -> None:
        self.armed = False
        self._enter(now, Stage.RETURNING, why)

    def land(self, now: float, why: Why) -> None:
        """Only the pilot's own landing leaves the drone armed."""
        if self.stage is Stage.EMERGENCY or (self.stage is Stage.LANDING and not self.armed):
            return
        self.armed &= why.reason is Reason.COMMANDED
        if self.stage is Stage.GROUNDED and why.reason is not Reason.FOUND_AIRBORNE:
            # What we know of the drone may be out of date, so an operator's word is passed on regardless.
            self._enter(now, Stage.GROUNDED, why, Order.LAND if why.reason is Reason.REQUESTED else None)
        else:
            self._enter(now, Stage.LANDING, why, None if why.reason is Reason.DRONE_LANDED else Order.LAND)

    def stop_motors(self, now: float) -> None:
        self.armed = False
        self._enter(now, Stage.EMERGENCY, EMERGENCY_STOP, Order.EMERGENCY)

    def track(self, now: float, drone: Drone) -> None:
        """Note that what was ordered has happened, or has failed to."""
        stage, phase = self.stage, drone.phase
        if stage is Stage.TAKING_OFF and phase is Phase.FLYING:
            self._enter(now, Stage.FLYING, self.why)
        elif stage is Stage.TAKING_OFF and phase is Phase.LANDED and now - self.since > TAKEOFF_PATIENCE_S:
            failure = Why(Reason.ARMED, drone.problem or "The drone did not take off. Ask again.")
            self._enter(now, Stage.GROUNDED, failure)
        elif stage is Stage.LANDING and phase is Phase.LANDED:
            self._enter(now, Stage.GROUNDED, LANDED if self.armed else self.why)

    def went_up_unasked(self, drone: Drone) -> bool:
        return self.stage is Stage.GROUNDED and drone.phase is not Phase.LANDED

    def came_down_unasked(self, drone: Drone) -> bool:
        if self.stage is Stage.TAKING_OFF:
            return drone.phase is Phase.LANDING
        return self.stage in (Stage.FLYING, Stage.RETURNING) and drone.phase not in AIRBORNE

    def is_overdue(self, now: float) -> bool:
        return self.stage in (Stage.TAKING_OFF, Stage.LANDING) and now - self.since > LONGEST_MANOEUVRE_S

    def follow(self, now: float, drone: Drone) -> None:
        """Keep up with the drone without the rules: `track`, and land on anything that was not asked for."""
        self.track(now, drone)
        if self.went_up_unasked(drone):
            self.land(now, FOUND_AIRBORNE)
        elif self.came_down_unasked(drone):
            self.land(now, Why(Reason.DRONE_LANDED, drone.problem or CAME_DOWN))

    def next_order(self, now: float, drone: Drone | None) -> Order | None:
        """A take-off is ordered once, a landing until it is seen to begin, and a stop until it is over."""
        order, self._order = self._order, None
        if order is None and not 0 <= now - self._ordered_at < REPEAT_S:
            phase = drone.phase if drone else None
            if self.stage is Stage.EMERGENCY and phase is not Phase.LANDED:
                order = Order.EMERGENCY
            elif self.stage is Stage.LANDING and (phase in (None, *AIRBORNE) or self.is_overdue(now)):
                order = Order.LAND
        if order:
            self._ordered_at = now
        return order

    def _enter(self, now: float, stage: Stage, why: Why, order: Order | None = None) -> None:
        self.stage, self.why, self.since = stage, why, now
        self._order = order or self._order
