"""Tell the terminal each decision of the supervisor, and its reason, as it happens."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from heed_node._sayings import FORMING_S, UNKNOWN_GESTURE

if TYPE_CHECKING:
    from heed._virtual.rig import VirtualRig

# The supervisor knows only what it has ordered.
ORDERS = {"taking_off": "told to take off", "landing": "told to land", "emergency": "told to stop motors"}


class Teller:
    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock, self._started = clock, clock()
        self._last: tuple[str, ...] = ()
        self._last_known = self._started  # when the gesture was last anything but unknown

    def say(self, who: str, what: str) -> None:
        with suppress(OSError):  # a closed terminal must not get in the way of the landing
            print(f"{self._clock() - self._started:6.1f} s  {who:<22} {what}", file=sys.stderr, flush=True)

    def _on_state(self, state: Any) -> None:
        if state.reason != UNKNOWN_GESTURE:
            self._last_known = self._clock()
        elif self._clock() - self._last_known < FORMING_S:
            return
        decision = (state.state, state.command, state.reason, *state.failed_checks)
        if decision != self._last:
            self._last = decision
            doing = ORDERS.get(state.state) or f"{state.state} {state.command}".replace("_", " ")
            self.say(doing, state.detail + ("" if state.headset else " [no headset]"))


def tell_virtually(rig: "VirtualRig") -> Teller:
    teller = Teller(lambda: rig.world.steady)
    rig.world.subscribers["supervisor/state"].append(teller._on_state)
    return teller
