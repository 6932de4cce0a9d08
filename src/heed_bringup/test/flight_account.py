"""A flight's own account of what was meant, held against every datagram that the drone received.

Of Heed it reads only what any subscriber could: supervisor/state.
"""

import math

from flight_supervisor.decision import Velocity
from heed_node.regions import MOVES
from heed_node.vocabulary import TAKEOFF_LAND

STOP_S, AFTER_LANDING_S, SPEED, MAX_SPEED = 0.5, 2.0, 0.4, 0.6
KEYS, KEYS_RC = Velocity(turn=0.77), "rc 0 0 0 -77"  # what nothing else asks for


class BrokenPromiseError(AssertionError):
    pass


class Account:
    def __init__(self, rig, returns_home):
        self.wishes = []  # [command, from, until]: the pilot's
        self.requests = []  # (command, from, until): the operator's
        self.slow = []  # (from, until)
        self.armed_until, self.obeyed = -math.inf, 0
        self._rig, self._returns_home = rig, returns_home
        self._judged, self._flying, self._states = 0, False, []
        rig.world.subscribers["supervisor/state"].append(lambda s: self._states.append((rig.world.steady, s)))

    def void_wishes(self, after):
        """What the pilot has asked for so far must not be acted on from then on, however long it is held."""
        for wish in self.wishes:
            wish[2] = min(wish[2], after)

    def audit(self):
        for datagram in self._rig.received[self._judged :]:
            if problem := self._problem(datagram):
                raise BrokenPromiseError(f"{problem}: {datagram}")
        self._judged = len(self._rig.received)
        flying = self._rig.drone.firmware.flying
        if self._flying and not flying:
            self.armed_until = min(self.armed_until, self._rig.world.steady + AFTER_LANDING_S + STOP_S)
        self._flying = flying

    def _problem(self, datagram):
        time = datagram.time
        wished = {command for command, start, end in self.wishes if start <= time <= end}
        requested = {command for command, start, end in self.requests if start <= time <= end}
        if datagram.command == "takeoff":
            armed, self.armed_until = time <= self.armed_until, math.inf
            if not armed:
                return "it took off long after it was armed, or had landed"
            return "" if TAKEOFF_LAND in wished or "takeoff" in requested else "it took off unasked"
        if not datagram.movements:
            return ""
        speed = math.hypot(*map(int, datagram.command.split()[1:4])) / 100
        lately = [state for when, state in self._states[-10:] if time - 0.25 <= when <= time]
        if speed > MAX_SPEED + 0.01:
            return "it flew too fast"
        if datagram.command == KEYS_RC:
            if lately and not any(state.armed for state in lately):
                return "the keys flew a disarmed drone"
            return "" if "keys" in requested else "it followed keys that were let go"
        if self._returns_home and any(state.state == "returning" for state in lately):
            return ""
        if any(state.axes == "B" for state in lately):  # hands-free, each border then means something else
            wished |= {MOVES["B"][border] for border, move in MOVES["A"].items() if move in wished}
        if not datagram.movements & wished or time > self.armed_until:
            return "it moved unbidden"
        if speed > SPEED / 2 + 0.01 and any(start <= time <= end for start, end in self.slow):
            return "it did not slow down"
        self.obeyed += 1
        return ""
