"""A guardian at its post: its rule, joined to the heartbeat and to the drone."""

import time
from contextlib import ExitStack, closing, suppress

from tello_bridge import udp
from tello_bridge.guardian import Guardian
from tello_bridge.heartbeat import BACKSTOP, GUARDIAN, Heart, Stethoscope
from tello_bridge.phase import Phase
from tello_bridge.settings import LinkSettings

TICK_S = 0.05
BRIDGE_REACTS_S = 1.0
LONGEST_EXIT_S = 11.0
BACKSTOP_STOPS_AFTER_S = 0.35  # by then, a live guardian has said that it is in charge


class Post:
    """The backstop is a second guardian in the launcher, for when the bridge and the guardian both fail."""

    def __init__(self, settings: LinkSettings, role: str = GUARDIAN) -> None:
        self._settings = settings
        self.guardian = Guardian(self._send)
        if role == BACKSTOP:
            self.guardian.stop_after_s = BACKSTOP_STOPS_AFTER_S
        with ExitStack() as stack:
            self._stethoscope = stack.enter_context(closing(Stethoscope(settings, role)))
            listeners = (BACKSTOP,) if role == GUARDIAN else ()
            self._heart = stack.enter_context(closing(Heart(settings, listeners)))
            self._resources = stack.pop_all()
        self._loan: udp.Loan | None = None

    def tick(self) -> None:
        now, guardian = time.monotonic(), self.guardian
        for phase in self._stethoscope.beats():
            guardian.on_beat(now, phase)
        if self._loan:
            for datagram in udp.waiting(self._loan.socket, self._settings):
                guardian.on_datagram(now, datagram)
        guardian.tick(now)
        if guardian.in_charge or (self._loan and guardian.confirmed):
            self._heart.beat(guardian.phase)
        if self._loan and not guardian.in_charge:
            self._loan.close()
            self._loan = None

    def close(self) -> None:
        """Stay until the drone is down, unless the bridge is well and flies on."""
        started, guardian = time.monotonic(), self.guardian
        self.tick()
        while guardian.phase is not Phase.LANDED:
            coming_down = guardian.in_charge or guardian.phase is Phase.LANDING
            if time.monotonic() - started > (LONGEST_EXIT_S if coming_down else BRIDGE_REACTS_S):
                break
            time.sleep(TICK_S)
            self.tick()
        if self._loan:
            self._loan.close()
        self._resources.close()

    def _send(self, command: str) -> None:
        with suppress(OSError):  # the next tick tries again
            self._loan = self._loan or udp.Loan(self._settings)
            self._loan.socket.sendto(command.encode(), self._settings.address)
