"""The simulated Tello's parameters."""

from dataclasses import dataclass

from heed_node.errors import HeedError
from heed_node.schema import setting

PORTS = (1, 65535)


@dataclass(frozen=True)
class SimSettings:
    command_port: int = setting(8889, "UDP port on loopback that takes commands", within=PORTS)
    state_port: int = setting(8890, "UDP port to which state packets go", within=PORTS)
    video_port: int = setting(11111, "UDP port to which video goes", within=PORTS)
    log: str = setting("", "CSV file of every datagram received; empty for none")
    battery: float = setting(100.0, "Charge at the start, in percent", within=(0, 100))
    takeoff_time: float = setting(4.0, "Seconds from `takeoff` to its reply", within=(0.3, 10))
    land_time: float = setting(2.5, "Seconds that a landing takes at most", within=(0.3, 10))
    sdk: int = setting(20, "SDK version times ten: 13, 20 or 30", within=(13, 30))

    def __post_init__(self) -> None:
        if self.sdk not in (13, 20, 30):
            raise HeedError(f"parameters of tello_sim: 'sdk' must be 13, 20 or 30, not {self.sdk}.")
