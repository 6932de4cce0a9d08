"""A guardian at its post: its rule, joined to the heartbeat and to the drone."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, closing

from tello_bridge import udp
from tello_bridge._duty import Duty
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
        self._duty = Duty(lambda: _Borrowed(settings))
        self.guardian = self._duty.guardian
        if role == BACKSTOP:
            self.guardian.stop_after_s = BACKSTOP_STOPS_AFTER_S
        with ExitStack() as stack:
            self._stethoscope = stack.enter_context(closing(Stethoscope(settings, role)))
            listeners = (BACKSTOP,) if role == GUARDIAN else ()
            self._heart = stack.enter_context(closing(Heart(settings, listeners)))
            self._resources = stack.pop_all()

    def tick(self) -> None:
        now, guardian = time.monotonic(), self.guardian
        for phase in self._stethoscope.beats():
            guardian.on_beat(now, phase)
        if self._duty.tick(now):
            self._heart.beat(guardian.phase)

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
        self._duty.give_back()
        self._resources.close()


class _Borrowed(udp.Loan):
    def __init__(self, settings: LinkSettings) -> None:
        super().__init__(settings)
        self._settings = settings

    def send(self, command: str) -> None:
        self.socket.sendto(command.encode(), self._settings.address)

    def _arrived(self) -> Iterator[bytes]:
        return udp.waiting(self.socket, self._settings)
