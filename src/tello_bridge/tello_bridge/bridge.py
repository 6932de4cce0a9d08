"""The whole bridge apart from ROS: the flight logic joined to the link and the guardian."""

from heed_node.health import Health, Level, RateMeter
from tello_bridge.connection import STALE_S
from tello_bridge.flight import Flight
from tello_bridge.heartbeat import Heart
from tello_bridge.link import Link
from tello_bridge.odometry import DeadReckoning
from tello_bridge.phase import Phase
from tello_bridge.settings import LinkSettings
from tello_bridge.telemetry import Telemetry

LOW_BATTERY = 20


class Bridge:
    def __init__(self, settings: LinkSettings, now: float) -> None:
        self.link = Link(settings)
        self.flight = Flight(settings, self.link.send, now)
        self.reckoning = DeadReckoning()
        self._heart = Heart(settings)
        self._rate = RateMeter()
        self._gaps = 0
        self._last_state: float | None = None

    def tick(self, now: float) -> Telemetry | None:
        """Returns the newest state, if any has come since the last tick."""
        replies = list(self.link.replies())  # first, so that none is judged by a state older than need be
        newest = None
        for newest in self.link.states():
            self.flight.on_state(now, newest)
            self.reckoning.update(now, newest)
            self._count_state(now)
        for reply in replies:
            self.flight.on_reply(now, reply)
        self.flight.tick(now)
        self.beat(now)
        return newest

    def beat(self, now: float) -> None:
        # A bridge that has just restarted must not call off the guardian's landing on a guess.
        if self.flight.phase is not Phase.LANDED or self.flight.surely_landed(now):
            self._heart.beat(self.flight.phase)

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
