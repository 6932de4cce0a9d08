"""Which drone to talk to. Nothing leaves this machine unless `drone` is `tello`."""

import ipaddress
from dataclasses import dataclass

from heed_node.errors import HeedError
from heed_node.network import LOOPBACK
from heed_node.schema import setting

TELLO_HOST = "192.168.10.1"
PORTS = (1, 65535)


@dataclass(frozen=True)
class LinkSettings:
    drone: str = setting("sim", "The simulator, or a real Tello", choices=("sim", "tello"))
    host: str = setting("", "The drone's IPv4 address; empty for the usual one of that drone")
    command_port: int = setting(8889, "The drone's UDP port for commands", within=PORTS)
    state_port: int = setting(8890, "The local UDP port for state packets and replies", within=PORTS)
    video_port: int = setting(11111, "The local UDP port at which video arrives", within=PORTS)

    def __post_init__(self) -> None:
        try:
            on_this_machine = self._on_this_machine
        except ValueError as error:
            raise HeedError(f"host: '{self.host}' is no IPv4 address. Write it as four numbers.") from error
        if not (self.real or on_this_machine):
            raise HeedError(f"host: {self.host} is not on this machine. For a real drone, set drone:=tello.")

    @property
    def real(self) -> bool:
        return self.drone == "tello"

    @property
    def address(self) -> tuple[str, int]:
        host = self.host or (TELLO_HOST if self.real else LOOPBACK)
        return LOOPBACK if host == "localhost" else host, self.command_port

    @property
    def local_host(self) -> str:
        """Where to listen. A real drone's Wi-Fi may come up later, so there it is every interface."""
        return LOOPBACK if self._on_this_machine else "0.0.0.0"

    @property
    def _on_this_machine(self) -> bool:
        return ipaddress.IPv4Address(self.address[0]).is_loopback


@dataclass(frozen=True)
class BridgeSettings(LinkSettings):
    allow_replay: bool = setting(False, "Let a real drone follow use_sim_time, and so a replayed bag")
    max_speed: float = setting(0.8, "A faster cmd_vel is slowed to this, m/s", within=(0.1, 1))

    @property
    def wall_clock_only(self) -> bool:
        return self.real and not self.allow_replay
