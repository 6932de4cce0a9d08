"""The guardian's rule. A Tello keeps its last `rc`, so somebody else must stop it if the bridge cannot."""

import math
from collections.abc import Callable

from tello_bridge._altimeter import Altimeter
from tello_bridge._pacer import Pacer
from tello_bridge.phase import Phase
from tello_bridge.replies import Reply, parse_reply
from tello_bridge.sticks import CENTRED
from tello_bridge.telemetry import parse_state

STOP_AFTER_S = 0.25  # five missed beats
LAND_AFTER_S = 2.0  # a bridge that was only held up gets the drone back before this
LAND_REPEAT_S = 0.5
GIVE_UP_AFTER_S = 20.0  # silence then lets the drone's own 15 s timer land it


class Guardian:
    def __init__(self, send: Callable[[str], None]) -> None:
        self.phase = Phase.LANDED  # as the bridge last reported it
        self.in_charge = False
        self.confirmed = False  # the drone itself has shown that it is on the ground
        self.stop_after_s = STOP_AFTER_S
        self._pacer = Pacer(send)
        self._altimeter: Altimeter | None = None  # of the state that it has heard since taking charge
        self._last_beat = self._last_land = -math.inf

    def on_beat(self, now: float, phase: Phase) -> None:
        self.phase, self.in_charge, self.confirmed = phase, False, phase is Phase.LANDED
        self._last_beat, self._last_land, self._altimeter = now, -math.inf, None
        self._pacer.clear()

    def on_datagram(self, now: float, datagram: bytes) -> None:
        if state := parse_state(datagram):
            self._altimeter = self._altimeter or Altimeter()
            self._altimeter.update(now, state)
            if self._altimeter.at_rest and self._last_land > -math.inf:
                self.phase, self.confirmed = Phase.LANDED, True
        elif reply := parse_reply(datagram):
            self.on_reply(reply)

    def on_reply(self, reply: Reply) -> None:
        # High up, an `ok` is that of the bridge's take-off.
        low = self._altimeter is None or self._altimeter.near_ground
        if self._last_land > -math.inf and reply.confirms_landing and low:
            self.phase, self.confirmed = Phase.LANDED, True

    def tick(self, now: float) -> None:
        silence = now - self._last_beat
        if self._last_land > -math.inf and silence > GIVE_UP_AFTER_S:
            self.phase = Phase.LANDED
        if self.phase is Phase.LANDED or silence < self.stop_after_s:
            self.in_charge = False
            return
        self.in_charge = True
        self._pacer.stream(now, CENTRED)
        if self._pacer.flush(now):
            self._last_land = now
        elif silence >= LAND_AFTER_S and now - self._last_land >= LAND_REPEAT_S:
            self._pacer.queue("land")
