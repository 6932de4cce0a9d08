"""The tello_guardian node. It shares no library, socket or topic with the bridge that it backs up."""

import time
from contextlib import suppress

from rclpy.clock import Clock, ClockType

from heed_node.node import HeedNode, run
from tello_bridge import udp
from tello_bridge.guardian import Guardian
from tello_bridge.heartbeat import Stethoscope
from tello_bridge.phase import Phase
from tello_bridge.replies import parse_reply
from tello_bridge.settings import LinkSettings

TICK_S = 0.05
BRIDGE_REACTS_S = 1.0
LONGEST_EXIT_S = 7.0


class TelloGuardian(HeedNode):
    def __init__(self) -> None:
        super().__init__("tello_guardian")
        self._settings = self.read_settings(LinkSettings)
        self._stethoscope = Stethoscope(self._settings)
        self._socket = udp.listen(self._settings, udp.ANY_PORT)
        self._guardian = Guardian(self._send)
        self.create_timer(TICK_S, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def stop(self) -> None:
        """Stay until the drone is down, unless the bridge is well and flies on."""
        started = time.monotonic()
        self._tick()
        while self._guardian.phase is not Phase.LANDED:
            coming_down = self._guardian.in_charge or self._guardian.phase is Phase.LANDING
            if time.monotonic() - started > (LONGEST_EXIT_S if coming_down else BRIDGE_REACTS_S):
                break
            time.sleep(TICK_S)
            self._tick()
        self._stethoscope.close()
        self._socket.close()

    def _tick(self) -> None:
        now, was_in_charge = time.monotonic(), self._guardian.in_charge
        for phase in self._stethoscope.beats():
            self._guardian.on_beat(now, phase)
        for datagram in udp.waiting(self._socket, self._settings):
            if reply := parse_reply(datagram):
                self._guardian.on_reply(reply)
        self._guardian.tick(now)
        if self._guardian.in_charge and not was_in_charge:
            self.get_logger().warning(
                "The bridge is silent. Stopping the drone, and landing it if that lasts."
            )

    def _send(self, command: str) -> None:
        with suppress(OSError):  # the next tick tries again
            self._socket.sendto(command.encode(), self._settings.address)


def main() -> int:
    return run(TelloGuardian)
