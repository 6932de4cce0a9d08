"""What the drone is told, and when. Nothing here waits: requests are answered at once, and `tick` follows up.

Replies get lost, come late and do not say what they answer, so the drone's state has the last word.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from tello_bridge import guardian
from tello_bridge.connection import Connection
from tello_bridge.motors import MotorWatch
from tello_bridge.phase import Phase
from tello_bridge.replies import Kind, Reply
from tello_bridge.settings import LinkSettings
from tello_bridge.sticks import CENTRED, Sticks, Velocity
from tello_bridge.telemetry import Telemetry

TICK_S = 0.05
ABANDONED_S = 5.0
LOWEST_TAKEOFF_BATTERY = 10
LONGEST_TAKEOFF_S = 12.0  # a real one took 8.7 s
LAND_PATIENCE_S = 1.5  # a real drone began to sink 1.0 s after `land`
LAND_REPEAT_S = 0.3
SINKING = -0.15  # m/s
NEAR_GROUND = 0.5  # m


class Answer(NamedTuple):
    accepted: bool
    message: str


class Flight:
    def __init__(self, settings: LinkSettings, send: Callable[[str], None], now: float) -> None:
        self.phase = Phase.LANDED
        self.state: Telemetry | None = None
        self.connection = Connection(settings, send, now)
        self.sticks = Sticks()
        self._send = send
        self._motors = MotorWatch()
        self._incident = ""
        self._last_rc = CENTRED
        self._emergency = self._refused = False
        self._entered = self._last_tick = self._last_fit = now
        self._next_land = math.inf

    @property
    def busy(self) -> bool:
        return self.phase in (Phase.TAKING_OFF, Phase.LANDING)

    def problem(self, now: float) -> str:
        return self.connection.problem(now) or self._incident

    def surely_landed(self, now: float) -> bool:
        if self.phase is not Phase.LANDED or self.state is None or not self.connection.connected(now):
            return False
        return not self.state.lifted or self._motors.stopped

    def take_off(self, now: float) -> Answer:
        if self.phase is not Phase.LANDED:
            return Answer(False, "The drone is already in the air.")
        if self.state is None or not self.connection.fit(now):
            return Answer(False, self.connection.problem(now) or "The drone is not connected yet.")
        if not self.surely_landed(now):
            return Answer(False, "The drone is not on the ground. Put it down.")
        if self.state.battery <= LOWEST_TAKEOFF_BATTERY:
            self._incident = f"The drone's battery is at {self.state.battery}%, too low to fly. Charge it."
            return Answer(False, self._incident)
        self._incident = ""
        self._enter(now, Phase.TAKING_OFF)
        self._send("takeoff")  # once, whatever becomes of it
        return Answer(True, "Taking off.")

    def land(self, now: float) -> Answer:
        if self.surely_landed(now):
            return Answer(True, "The drone is on the ground.")
        if self.phase is Phase.LANDED:
            self._send("land")  # should it turn out to be flying, `on_state` insists
        elif self.phase is not Phase.LANDING:
            self._begin_landing(now)
        return Answer(True, "Landing.")

    def emergency(self, now: float) -> Answer:
        self._send("emergency")
        if not self._emergency and not self.surely_landed(now):
            self._enter(now, Phase.LANDING)
            self._emergency = True
        return Answer(True, "Stopping the motors.")

    def steer(self, now: float, velocity: Velocity, age: float) -> str:
        """Returns why the velocity was refused, if it was."""
        self._notice_stall(now)
        refusal = self.sticks.set(now, velocity, age)
        if self._rc(now) != self._last_rc:
            self._send_rc(now)
        return refusal

    def on_state(self, now: float, state: Telemetry) -> None:
        self.state = state
        self.connection.on_state(now)
        self._motors.update(now, state)
        if self.phase is Phase.LANDED:
            if state.lifted and now == self._motors.last_count:
                self._begin_landing(now, "The drone was found in the air, so it was told to land.")
        elif self._motors.stopped and (math.isinf(state.height) or self._refused or self._emergency):
            self._motors_have_stopped(now)
        elif self.phase is Phase.LANDING and state.velocity[2] < SINKING:
            self._next_land = now + LAND_PATIENCE_S

    def on_reply(self, now: float, reply: Reply) -> None:
        self.connection.on_reply(now, reply)
        if self.state is None or self._emergency or not self.connection.connected(now):
            return
        if self.phase is Phase.LANDING and reply.confirms_landing and self._touching_down(self.state):
            self._enter(now, Phase.LANDED)
        elif self.phase is Phase.TAKING_OFF and reply.kind is Kind.OK and self.state.lifted:
            self._enter(now, Phase.FLYING)
        elif self.busy and reply.kind is Kind.ERROR:
            self._refused = True
            action = "land" if self.phase is Phase.LANDING else "take off"
            self._incident = f"Told to {action}, the drone said '{reply.text}'. {reply.hint}"

    def tick(self, now: float) -> None:
        self._notice_stall(now)
        self._last_tick = now
        if self.connection.fit(now):
            self._last_fit = now
        if self.phase is Phase.TAKING_OFF and now - self._entered > LONGEST_TAKEOFF_S:
            self._enter(now, Phase.FLYING)  # the reply was lost, and the motors have not stopped
        if self.phase in (Phase.TAKING_OFF, Phase.FLYING) and now - self._last_fit > ABANDONED_S:
            self._begin_landing(now, "The link was bad for 5 s, so the drone was told to land.")
        if self.phase is Phase.FLYING and now - max(self.sticks.last_accepted, self._entered) > ABANDONED_S:
            self._begin_landing(now, "No cmd_vel for 5 s, so the drone was told to land.")
        if self._emergency:
            self._send("emergency")  # it has no reply
        elif self.phase in (Phase.FLYING, Phase.LANDING):
            self._send_rc(now)
            if self.phase is Phase.LANDING and now >= self._next_land:
                self._next_land = now + LAND_REPEAT_S
                self._send("land")
        self.connection.tick(now, busy=self.busy)

    def _rc(self, now: float) -> str:
        steerable = self.phase is Phase.FLYING and self.connection.fit(now)
        return self.sticks.command(now) if steerable else CENTRED

    def _send_rc(self, now: float) -> None:
        self._last_rc = self._rc(now)
        self._send(self._last_rc)

    def _notice_stall(self, now: float) -> None:
        """The guardian has begun to land by now, and a stick must not undo that."""
        if self.phase in (Phase.TAKING_OFF, Phase.FLYING) and now - self._last_tick > guardian.LAND_AFTER_S:
            self._begin_landing(now, "The bridge was held up, so the drone was told to land.")

    def _touching_down(self, state: Telemetry) -> bool:
        """Otherwise an `ok` is a late one, or that of a take-off which the landing interrupted."""
        return state.height < NEAR_GROUND and state.velocity[2] <= 0

    def _begin_landing(self, now: float, incident: str = "") -> None:
        self._incident = incident or self._incident
        self._enter(now, Phase.LANDING)
        self._send("land")
        self._next_land = now + LAND_PATIENCE_S

    def _motors_have_stopped(self, now: float) -> None:
        if self.phase is Phase.TAKING_OFF and not self._refused:
            self._incident = "The drone did not take off; the command may have been lost. Ask again."
        elif self.phase is Phase.FLYING:
            self._incident = "The drone landed by itself. Check its battery and temperature."
        self._enter(now, Phase.LANDED)

    def _enter(self, now: float, phase: Phase) -> None:
        self.phase, self._entered = phase, now
        self._emergency = self._refused = False
        if phase is not Phase.LANDED:
            self._motors.forget(now)
        self._send_rc(now)
