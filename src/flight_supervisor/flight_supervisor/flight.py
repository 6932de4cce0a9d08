"""The course of a flight, from arming to the ground, and the orders that the bridge needs for it."""

import math
from enum import Enum, auto

from flight_supervisor.decision import Order, Reason, Why
from flight_supervisor.inputs import Drone, Phase

TAKEOFF_PATIENCE_S = 3.0
REPEAT_S = 0.5
AIRBORNE = (Phase.TAKING_OFF, Phase.FLYING)

NOT_ARMED = Why(Reason.NOT_ARMED, "Ready to arm.")
ARMED = Why(Reason.ARMED, "Ready to take off.")
FOUND_AIRBORNE = Why(Reason.FOUND_AIRBORNE, "The drone was found in the air.")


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
        if self.stage is Stage.GROUNDED and why is not FOUND_AIRBORNE:
            # What we know of the drone may be out of date, so an operator's word is passed on regardless.
            self._enter(now, Stage.GROUNDED, why, Order.LAND if why.reason is Reason.REQUESTED else None)
        else:
            self._enter(now, Stage.LANDING, why, Order.LAND)

    def stop_motors(self, now: float) -> None:
        self.armed = False
        why = Why(Reason.EMERGENCY_STOP, "Emergency stop: the motors are off until the drone is armed again.")
        self._enter(now, Stage.EMERGENCY, why, Order.EMERGENCY)

    def follow(self, now: float, drone: Drone) -> None:
        """Keep up with what the drone is really doing."""
        stage, phase = self.stage, drone.phase
        if stage is Stage.GROUNDED and phase is not Phase.LANDED:
            self.land(now, FOUND_AIRBORNE)
        elif stage is Stage.TAKING_OFF and phase is Phase.FLYING:
            self._enter(now, Stage.FLYING, self.why)
        elif stage is Stage.TAKING_OFF and phase is Phase.LANDED:
            if now - self.since > TAKEOFF_PATIENCE_S:
                failure = Why(Reason.ARMED, drone.problem or "The drone did not take off. Ask again.")
                self._enter(now, Stage.GROUNDED, failure)
        elif stage is Stage.LANDING and phase is Phase.LANDED:
            self._enter(now, Stage.GROUNDED, ARMED if self.armed else self.why)
        elif stage in (Stage.TAKING_OFF, Stage.FLYING, Stage.RETURNING) and phase not in AIRBORNE:
            self.armed = False
            why = Why(Reason.DRONE_LANDED, drone.problem or "The drone came down by itself.")
            self._enter(now, Stage.LANDING, why)

    def next_order(self, now: float, drone: Drone | None) -> Order | None:
        """A take-off is ordered once. Coming down is ordered until the bridge is seen to be at it."""
        order, self._order = self._order, None
        unheeded = drone is None or drone.phase in AIRBORNE
        if order is None and unheeded and not 0 <= now - self._ordered_at < REPEAT_S:
            order = {Stage.LANDING: Order.LAND, Stage.EMERGENCY: Order.EMERGENCY}.get(self.stage)
        if order:
            self._ordered_at = now
        return order

    def _enter(self, now: float, stage: Stage, why: Why, order: Order | None = None) -> None:
        self.stage, self.why, self.since = stage, why, now
        self._order = order or self._order
