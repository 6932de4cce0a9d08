"""Tell the terminal each decision of the supervisor, and its reason, as it happens."""

import sys
import time
from contextlib import suppress

from gesture_msgs.msg import SupervisorState

from heed_node import qos
from heed_node.probe import Probe


class Narrator:
    def __init__(self, probe: Probe) -> None:
        self._started = time.monotonic()
        self._last: tuple[str, ...] = ()
        probe.watch(SupervisorState, "supervisor/state", self._on_state, qos.STATE)

    def say(self, who: str, what: str) -> None:
        with suppress(OSError):  # a closed terminal must not get in the way of the landing
            print(f"{time.monotonic() - self._started:6.1f} s  {who:<22} {what}", file=sys.stderr, flush=True)

    def _on_state(self, state: SupervisorState) -> None:
        decision = (state.state, state.command, state.reason, *state.failed_checks)
        if decision != self._last:
            self._last = decision
            headset = "" if state.headset else " [no headset]"
            self.say(f"{state.state} {state.command}".replace("_", " "), state.detail + headset)
