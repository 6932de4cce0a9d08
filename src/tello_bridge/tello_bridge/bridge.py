"""The whole bridge apart from ROS: the flight logic joined to the link and the guardian."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from heed_node._rivals import Rivals
from heed_node.health import Health, Level, RateMeter
from tello_bridge.connection import STALE_S
from tello_bridge.flight import TICK_S, Answer, Flight
from tello_bridge.heartbeat import Heart
from tello_bridge.link import Link, _Wire
from tello_bridge.odometry import DeadReckoning
from tello_bridge.phase import Phase
from tello_bridge.settings import LinkSettings
from tello_bridge.sticks import Velocity
from tello_bridge.telemetry import Telemetry

LOW_BATTERY = 20
_STATUS_PERIOD_S = 0.2
_REQUESTS = {"takeoff": Flight.take_off, "land": Flight.land, "emergency": Flight.emergency}
_STEERING = "cmd_vel"


class _Status(NamedTuple):
    """As gesture_msgs/DroneStatus has it."""

    connected: bool
    real: bool
    phase: int
    problem: str
    unguarded: bool


class _Pulse(Protocol):
    def beat(self, phase: Phase) -> None: ...
    def heard(self) -> bool: ...
    def close(self) -> None: ...


class Bridge:
    def __init__(
        self, settings: LinkSettings, now: float, link: _Wire | None = None, heart: _Pulse | None = None
    ) -> None:
        """The link and the heart are sockets, unless others are given."""
        self.link = link or Link(settings)
        self.flight = Flight(settings, self.link.send, now)
        self.reckoning = DeadReckoning()
        self._real = settings.real
        self._heart = heart or Heart(settings)
        self._rivals = Rivals()
        self._rate = RateMeter()
        self._gaps = 0
        self._last_state: float | None = None
        self._status: _Status | None = None
        self._next_status = -math.inf

    def tick(self, now: float) -> Telemetry | None:
        """Returns the newest state, if any has come since the last tick."""
        replies = list(self.link.replies())  # first, so that none is judged by a state older than need be
        newest = None
        for newest in self.link.states():
            self.flight.on_state(now, newest)
            self.reckoning.update(now, newest, self.flight.asked_velocity(now))
            self._count_state(now)
        for reply in replies:
            self.flight.on_reply(now, reply)
        self.flight.tick(now)
        self.beat(now)
        return newest

    def steer(self, now: float, velocity: Velocity, age: float, publishers: Sequence[str]) -> str:
        """Returns why the velocity was refused, if it was. `publishers` are those of cmd_vel."""
        self._rivals.note(now, _STEERING, publishers)
        return self.flight.steer(now, velocity, age, self._rivals.cause(now, [_STEERING]).rstrip("."))

    def serve(self, now: float, request: str) -> Answer:
        answer = _REQUESTS[request](self.flight, now)
        self.beat(now)
        return answer

    def beat(self, now: float) -> None:
        # A bridge that has just restarted must not call off the guardian's landing on a guess.
        if self.flight.phase is not Phase.LANDED or self.flight.surely_landed(now):
            self._heart.beat(self.flight.phase)

    def due_status(self, now: float) -> _Status | None:
        """The status, if it has changed or its time has come."""
        # Whenever the sticks are held back, the supervisor must know: it then waits for the pilot to rest,
        # and a link that keeps failing spends the hover budget.
        flight = self.flight
        status = _Status(
            flight.linked(now), self._real, int(flight.phase), flight.problem(now), not self._heart.heard()
        )
        if status == self._status and now < self._next_status:
            return None
        self._status, self._next_status = status, now + _STATUS_PERIOD_S - TICK_S / 2
        return status

    def may_leave(self, now: float) -> bool:
        """The guardian is told of a landing only once it is sure, and would take over if it were not."""
        unheard = self.flight.phase is Phase.LANDED and not self.flight.connection.connected(now)
        return unheard or self.flight.surely_landed(now)

    def health(self, now: float) -> dict[str, Health]:
        parts = {"link": self._link_health(now), "guardian": self._guardian_health()}
        if (state := self.flight.state) and self.flight.connection.connected(now):
            level = Level.WARN if state.battery <= LOW_BATTERY else Level.OK
            values = {"percent": state.battery, "drone_temperature_c": state.temperature}
            parts["battery"] = Health(level, f"{state.battery}%", values)
        return parts

    def close(self) -> None:
        self.link.close()
        self._heart.close()

    def _count_state(self, now: float) -> None:
        self._rate.add(now)
        self._gaps += self._last_state is not None and now - self._last_state > STALE_S
        self._last_state = now

    def _link_health(self, now: float) -> Health:
        connection, problem = self.flight.connection, self.flight.problem(now)
        values = {
            "rate_hz": self._rate.rate(now),
            "gaps": self._gaps,
            "round_trip_s": round(connection.round_trip, 2),
            "skipped_datagrams": self.link.skipped,
            "unsent_datagrams": self.link.unsent,
            "refused_cmd_vel": self.flight.sticks.refused,
            "sdk": connection.sdk or "unknown",
        }
        if not connection.connected(now):
            return Health(Level.ERROR, problem or "Connecting.", values)
        return Health(Level.WARN if problem else Level.OK, problem or "Connected.", values)

    def _guardian_health(self) -> Health:
        if self._heart.heard():
            return Health(Level.OK, "Watching.")
        return Health(Level.WARN, "Nothing would stop the drone if the bridge died. Start tello_guardian.")
