"""Tell the terminal each decision of the supervisor, and its reason, as it happens."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from heed._virtual.rig import VirtualRig

# The supervisor knows only what it has ordered.
ORDERS = {"taking_off": "told to take off", "landing": "told to land", "emergency": "told to stop motors"}


class Teller:
    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock, self._started = clock, clock()
        self._last: tuple[str, ...] = ()

    def say(self, who: str, what: str) -> None:
        with suppress(OSError):  # a closed terminal must not get in the way of the landing
            print(f"{self._clock() - self._started:6.1f} s  {who:<22} {what}", file=sys.stderr, flush=True)

    def _on_state(self, state: Any) -> None:
        decision = (state.state, state.command, state.reason, *state.failed_checks)
        if decision != self._last:
            self._last = decision
            doing = ORDERS.get(state.state) or f"{state.state} {state.command}".replace("_", " ")
            self.say(doing, state.detail + ("" if state.headset else " [no headset]"))


def tell_virtually(rig: "VirtualRig") -> Teller:
    teller = Teller(lambda: rig.world.steady)
    rig.world.subscribers["supervisor/state"].append(teller._on_state)
    return teller
