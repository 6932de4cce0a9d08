"""The firmware behind its radio: datagrams and the time go in, datagrams come out."""

from collections.abc import Callable

from heed_node.errors import HeedError, suggestion
from heed_sim.tello.firmware import Firmware
from heed_sim.tello.radio import FAULTS, Channel, Datagram
from heed_sim.tello.settings import SimSettings

STATE_PERIOD_S = 0.1


class Simulator:
    def __init__(self, settings: SimSettings, now: float, on_command: Callable[[str], None]) -> None:
        self.firmware = Firmware(settings, now)
        self._settings = settings
        self._on_command = on_command
        self._uplink, self._downlink = Channel(seed=1), Channel(seed=2)
        self._next_state = now

    def set_fault(self, fault: str) -> None:
        if fault not in FAULTS:
            raise HeedError(f"sim/fault: there is no fault '{fault}'. {suggestion(fault, FAULTS)}")
        self._downlink.fault = fault
        self._uplink.fault = "none" if fault == "junk" else fault  # junk comes from the drone

    def receive(self, now: float, datagram: Datagram) -> None:
        self._uplink.put(now, datagram)

    def send_video(self, now: float, pieces: list[bytes]) -> None:
        for piece in pieces:
            self._send_to_port(now, piece, self._settings.video_port)

    def step(self, now: float) -> list[Datagram]:
        """What reaches the client now."""
        for datagram in self._uplink.take(now):
            command = datagram.data.decode("latin-1").encode("unicode_escape").decode()
            self._on_command(command)
            self.firmware.receive(now, command, datagram.peer)
        self.firmware.advance(now)
        if now >= self._next_state:
            self._next_state += STATE_PERIOD_S * (1 + (now - self._next_state) // STATE_PERIOD_S)
            self._send_to_port(now, self.firmware.state().encode(), self._settings.state_port)
        for peer, reply in self.firmware.take_replies():
            self._downlink.put(now, Datagram(reply.encode(), peer))
        return self._downlink.take(now)

    def _send_to_port(self, now: float, data: bytes, port: int) -> None:
        if client := self.firmware.client:
            self._downlink.put(now, Datagram(data, (client[0], port)))
