"""What the drone is told, and when. Nothing here waits: requests are answered at once, and `tick` follows up.

Replies get lost, come late and do not say what they answer, so the drone's state has the last word.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from tello_bridge import guardian
from tello_bridge._altimeter import Altimeter
from tello_bridge._pacer import Pacer
from tello_bridge.connection import Connection
from tello_bridge.motors import MotorWatch
from tello_bridge.phase import Phase
from tello_bridge.replies import Kind, Reply
from tello_bridge.settings import BridgeSettings, LinkSettings
from tello_bridge.sticks import CENTRED, Sticks, Velocity
from tello_bridge.telemetry import Telemetry

TICK_S = 0.05
ABANDONED_S = 5.0
LOWEST_TAKEOFF_BATTERY = 10
LONGEST_TAKEOFF_S = 12.0  # a real one took 8.7 s
LAND_PATIENCE_S = 1.5  # a real drone began to sink 1.0 s after `land`
LAND_REPEAT_S = 0.3
SINKING = -0.15  # m/s
_HOT = "The drone is hot, and will soon switch itself off. Take off, or switch it off to cool."
_WAS_HOT = "It was hot, so it may have switched itself off."


class Answer(NamedTuple):
    accepted: bool
    message: str


class Flight:
    def __init__(self, settings: LinkSettings, send: Callable[[str], None], now: float) -> None:
        self.phase = Phase.LANDED
        self.state: Telemetry | None = None
        self._pacer = Pacer(send)
        self.connection = Connection(settings, self._pacer.queue, now)
        self.sticks = Sticks(settings.max_speed if isinstance(settings, BridgeSettings) else math.inf)
        self._motors, self._altimeter = MotorWatch(), Altimeter()
        self._incident = ""
        self._emergency = self._refused = self._touched_down = False
        self._entered = self._last_tick = self._last_linked = now
        self._next_land = math.inf

    @property
    def busy(self) -> bool:
        return self.phase in (Phase.TAKING_OFF, Phase.LANDING)

    def linked(self, now: float) -> bool:
        """A busy drone is asked no questions, so one late answer must not count against it all the while."""
        if self.busy:
            return self.connection.audible(now)
        # Until it is known whether a drone that cannot see the ground stands on it, it is of no use.
        blind = self.phase is Phase.LANDED and self.state is not None and self.state.height == math.inf
        return self.connection.fit(now) and (not blind or self.surely_landed(now))

    def problem(self, now: float) -> str:
        trouble = "" if self.linked(now) else self.connection.problem(now)
        hot = self.state is not None and self.state.hot and self.phase is Phase.LANDED
        warning = (_HOT if self.connection.connected(now) else _WAS_HOT) if hot else ""
        return f"{trouble or self._incident} {warning}".strip()

    def surely_landed(self, now: float) -> bool:
        if self.phase is not Phase.LANDED or self.state is None or not self.connection.connected(now):
            return False
        return self._seems_grounded(self.state) or self._motors.stopped

    def asked_velocity(self, now: float) -> Velocity:
        return self.sticks.velocity(now) if self._steerable(now) else (0.0, 0.0, 0.0, 0.0)

    def send_when_quiet(self, command: str) -> None:
        """For a command that is not about the flight."""
        self._pacer.queue(command)

    def take_off(self, now: float) -> Answer:
        if self.phase is not Phase.LANDED:
            return Answer(False, "The drone is already in the air.")
        if self.state is None or not self.connection.fit(now):
            return Answer(False, self.connection.problem(now) or "The drone is not connected yet.")
        if not self.surely_landed(now):
            unseen = "The drone cannot see the ground, and its motors have not yet been seen to be off."
            lifted = "The drone is not on the ground. Put it down."
            return Answer(False, lifted if self.state.lifted else unseen)
        if self.state.battery <= LOWEST_TAKEOFF_BATTERY:
            self._incident = f"The drone's battery is at {self.state.battery}%, too low to fly. Charge it."
            return Answer(False, self._incident)
        self._incident = ""
        self._enter(now, Phase.TAKING_OFF)
        self._command(now, "takeoff")  # once, whatever becomes of it
        return Answer(True, "Taking off.")

    def land(self, now: float) -> Answer:
        if self.surely_landed(now):
            return Answer(True, "The drone is on the ground.")
        if self.phase is Phase.LANDED:
            self._command(now, "land")  # should it turn out to be flying, `on_state` insists
        elif self.phase is not Phase.LANDING:
            self._begin_landing(now)
        return Answer(True, "Landing.")

    def emergency(self, now: float) -> Answer:
        self._pacer.clear()
        self._pacer.stream(now, "emergency")
        if not self._emergency and not self.surely_landed(now):
            self._enter(now, Phase.LANDING)
            self._emergency = True
        return Answer(True, "Stopping the motors.")

    def steer(self, now: float, velocity: Velocity, age: float, objection: str = "") -> str:
        """Returns why the velocity was refused, if it was. An `objection` is the caller's reason to."""
        self._notice_stall(now)
        refusal = self.sticks.set(now, velocity, age, objection)
        if self.phase is Phase.FLYING:
            self._send_changed_rc(now)
        return refusal

    def on_state(self, now: float, state: Telemetry) -> None:
        self.state = state
        self.connection.on_state(now)
        self._motors.update(now, state)
        self._altimeter.update(now, state)
        if self.phase is Phase.LANDED:
            if now == self._motors.last_count and not self._seems_grounded(state):
                self._begin_landing(now, "The drone was found in the air, so it was told to land.")
        elif self._motors.stopped and (math.isinf(state.height) or self._refused or self._emergency):
            self._motors_have_stopped(now)
        elif self.phase is Phase.TAKING_OFF and self._refused and self._lifted(state):
            self._begin_landing(now, f"{self._incident} It lifted all the same, so it was told to land.")
        elif self.phase is Phase.LANDING and state.velocity[2] < SINKING:
            self._next_land = now + LAND_PATIENCE_S

    def on_reply(self, now: float, reply: Reply) -> None:
        self.connection.on_reply(now, reply)
        if self.state is None or self._emergency or not self.connection.connected(now):
            return
        if self.phase is Phase.LANDING and reply.confirms_landing and self._touching_down(self.state):
            self._enter(now, Phase.LANDED)
            self._touched_down = True
        elif self.phase is Phase.TAKING_OFF and reply.kind is Kind.OK:
            if self._lifted(self.state) and not self._refused:
                self._enter(now, Phase.FLYING)
        elif self.busy and reply.kind is Kind.ERROR:
            self._refused = True
            action = "land" if self.phase is Phase.LANDING else "take off"
            self._incident = f"Told to {action}, the drone said '{reply.text}'. {reply.hint}"

    def tick(self, now: float) -> None:
        self._notice_stall(now)
        self._last_tick = now
        if self.linked(now):
            self._last_linked = now
        self._notice_timeouts(now)
        self.connection.tick(now, busy=self.busy)
        if self._emergency:
            self._pacer.stream(now, "emergency")  # it has no reply
        elif self.phase in (Phase.FLYING, Phase.LANDING):
            self._pacer.stream(now, self._rc(now))
            if self.phase is Phase.LANDING and now >= self._next_land:
                self._next_land = now + LAND_REPEAT_S
                self._pacer.queue("land")
        self._flush(now)

    def _steerable(self, now: float) -> bool:
        return self.phase is Phase.FLYING and self.connection.fit(now)

    def _rc(self, now: float) -> str:
        return self.sticks.command(now) if self._steerable(now) else CENTRED

    def _send_changed_rc(self, now: float) -> None:
        if (rc := self._rc(now)) != self._pacer.streamed:
            self._pacer.stream(now, rc)

    def _command(self, now: float, command: str) -> None:
        self._pacer.queue(command)
        self._flush(now)

    def _flush(self, now: float) -> None:
        self.connection.on_sent(now, self._pacer.flush(now))

    def _notice_timeouts(self, now: float) -> None:
        if self.phase is Phase.TAKING_OFF and now - self._entered > LONGEST_TAKEOFF_S:
            # The reply was lost, and the motors have not stopped.
            if self.state and self._lifted(self.state) and not self._refused:
                self._enter(now, Phase.FLYING)
            else:
                self._begin_landing(now, "The take-off did not finish, so the drone was told to land.")
        if self.phase in (Phase.TAKING_OFF, Phase.FLYING) and now - self._last_linked > ABANDONED_S:
            self._begin_landing(now, "The link was bad for 5 s, so the drone was told to land.")
        if self.phase is Phase.FLYING and now - max(self.sticks.last_accepted, self._entered) > ABANDONED_S:
            cause = f" The last was refused: {self.sticks.refusal}." if self.sticks.refusal else ""
            self._begin_landing(now, f"No cmd_vel for 5 s, so the drone was told to land.{cause}")

    def _notice_stall(self, now: float) -> None:
        """The guardian has begun to land by now, and a stick must not undo that."""
        if self.phase in (Phase.TAKING_OFF, Phase.FLYING) and now - self._last_tick > guardian.LAND_AFTER_S:
            self._begin_landing(now, "The bridge was held up, so the drone was told to land.")

    def _lifted(self, state: Telemetry) -> bool:
        return not self._altimeter.near_ground if state.height == math.inf else state.lifted

    def _seems_grounded(self, state: Telemetry) -> bool:
        """Out of range is no sign of that, unless the drone was just seen to come down."""
        return state.height == -math.inf or (self._touched_down and not self._lifted(state))

    def _touching_down(self, state: Telemetry) -> bool:
        """Otherwise an `ok` is a late one, or that of a take-off which the landing interrupted."""
        return self._altimeter.near_ground and state.velocity[2] <= 0

    def _begin_landing(self, now: float, incident: str = "") -> None:
        self._incident = incident or self._incident
        self._enter(now, Phase.LANDING)
        self._command(now, "land")
        self._next_land = now + LAND_PATIENCE_S

    def _motors_have_stopped(self, now: float) -> None:
        if self.phase is Phase.TAKING_OFF and not self._refused:
            self._incident = "The drone did not take off; the command may have been lost. Ask again."
        elif self.phase is Phase.FLYING:
            self._incident = "The drone landed by itself. Check its battery and temperature."
        self._enter(now, Phase.LANDED)

    def _enter(self, now: float, phase: Phase) -> None:
        self.phase, self._entered = phase, now
        self._emergency = self._refused = self._touched_down = False
        self._pacer.clear()  # a take-off that has not yet been sent is no longer meant
        if phase is not Phase.LANDED:
            self._motors.forget(now)
        # An emergency stop does not centre the sticks, and the next take-off must not inherit them.
        if self._pacer.streamed.startswith("rc") or phase is not Phase.LANDING:
            self._send_changed_rc(now)
