"""The guardian's rule. A Tello keeps its last `rc`, so somebody else must stop it if the bridge cannot."""

import math
from collections.abc import Callable

from tello_bridge.phase import Phase
from tello_bridge.replies import Reply
from tello_bridge.sticks import CENTRED

STOP_AFTER_S = 0.25  # five missed beats
LAND_AFTER_S = 2.0  # a bridge that was only held up gets the drone back before this
LAND_REPEAT_S = 0.5
GIVE_UP_AFTER_S = 20.0  # silence then lets the drone's own 15 s timer land it


class Guardian:
    def __init__(self, send: Callable[[str], None]) -> None:
        self.phase = Phase.LANDED  # as the bridge last reported it
        self.in_charge = False
        self._send = send
        self._last_beat = self._last_land = -math.inf

    def on_beat(self, now: float, phase: Phase) -> None:
        self.phase, self.in_charge = phase, False
        self._last_beat, self._last_land = now, -math.inf

    def on_reply(self, reply: Reply) -> None:
        if self._last_land > -math.inf and reply.confirms_landing:
            self.phase = Phase.LANDED

    def tick(self, now: float) -> None:
        silence = now - self._last_beat
        if self._last_land > -math.inf and silence > GIVE_UP_AFTER_S:
            self.phase = Phase.LANDED
        if self.phase is Phase.LANDED or silence < STOP_AFTER_S:
            self.in_charge = False
            return
        self._send(CENTRED)
        if not self.in_charge:
            self.in_charge = True
            self._send("command")  # the drone has not heard from this port before
        # Not in the same tick, or the `ok` to that greeting would pass for a finished landing.
        elif silence >= LAND_AFTER_S and now - self._last_land >= LAND_REPEAT_S:
            self._last_land = now
            self._send("land")
