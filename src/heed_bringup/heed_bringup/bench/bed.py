"""A simulated flight that a benchmark steers, be it in real processes or in virtual time."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any

from heed_bringup.drone_log import Datagram
from heed_node.errors import HeedError
from heed_node.vocabulary import HOVER

PATIENCE_S = 90.0  # nodes start slowly on a busy machine
ASK_AGAIN_S = 0.5
CUE_AGAIN_S = 3.0
HOLD_S = 60.0
# Waiting for take-offs and landings measures nothing, and the distance limit would stop the drone for us.
PARAMETERS: Mapping[str, Mapping[str, object]] = {
    "tello_sim": {"takeoff_time": 0.3, "land_time": 0.3},
    "flight_supervisor": {"max_distance": 100.0},
    "cockpit": {"open_browser": False},
}


class Bed(ABC):
    state: Any = None  # the supervisor's newest
    objection = ""  # the supervisor's first reason not to move since this was last emptied

    @abstractmethod
    def now(self) -> float:
        """On the clock of the drone's log."""

    @abstractmethod
    def received(self) -> list[Datagram]:
        """All that the drone has received so far."""

    @abstractmethod
    def wait(self, seconds: float, until: Callable[[], object] = lambda: False) -> bool:
        """Whether the condition came true in time."""

    @abstractmethod
    def cue(self, label: str, duration: float = HOLD_S) -> None: ...

    @abstractmethod
    def ask(self, request: str) -> None:
        """Call one of the supervisor's services, without waiting for the answer."""

    def movements(self) -> frozenset[str]:
        """The directions of the last `rc`."""
        sticks = (datagram.movements for datagram in reversed(self.received()))
        return next((movements for movements in sticks if movements is not None), frozenset())

    def take_off(self) -> None:
        """Unless the drone is up already. Returns when the resting pilot has control."""
        deadline = self.now() + PATIENCE_S
        self.state = None  # the last one may be from a supervisor that is gone
        while self._standing()[:2] != ("hovering", False):
            if self.now() > deadline:
                cause = self.state.detail if self.state else "no supervisor."
                raise HeedError(f"the simulated drone would not fly: {cause}")
            self.cue(HOVER)
            before = self._standing()
            if self.state and self.state.state in ("disarmed", "ready") and not self.state.failed_checks:
                self.ask("takeoff" if self.state.armed else "arm")
            self.wait(ASK_AGAIN_S, until=lambda before=before: self._standing() != before)  # type: ignore[misc]

    def hold(self, movement: str) -> bool:
        """Have the pilot hold a gesture, and say whether the drone came to get just that."""
        self.cue(movement)
        return self.wait(CUE_AGAIN_S, until=lambda: self.movements() == {movement})

    def _on_state(self, state: Any) -> None:
        self.state = state
        if state.state != "moving":
            self.objection = self.objection or state.detail

    def _standing(self) -> tuple[object, ...]:
        return (self.state.state, self.state.suspended, bool(self.state.failed_checks)) if self.state else ()
