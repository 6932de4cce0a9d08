"""The simulated Tello's parameters."""

from dataclasses import dataclass

from heed_node.errors import HeedError
from heed_node.schema import setting

PORTS = (1, 65535)
_RECIPIENTS = ("first", "sender")
_TAKEOFF_REPLIES = ("ok", "error", "early_error")  # the last comes before it lifts


@dataclass(frozen=True)
class SimSettings:
    command_port: int = setting(8889, "UDP port on loopback that takes commands", within=PORTS)
    state_port: int = setting(8890, "UDP port to which state packets go", within=PORTS)
    video_port: int = setting(11111, "UDP port to which video goes", within=PORTS)
    log: str = setting("", "CSV file of every datagram received; empty for none")
    replay_log: str = setting("", "The same, on the clock of the recording that the player plays")
    battery: float = setting(100.0, "Charge at the start, in percent", within=(0, 100))
    takeoff_time: float = setting(8.7, "Seconds from `takeoff` to its reply", within=(0.3, 10))
    land_time: float = setting(4.2, "Seconds from `land` to its reply, from 1 m", within=(0.3, 10))
    sdk: int = setting(20, "SDK version times ten: 13, 20 or 30", within=(13, 30))

    # What real drones have been reported to do.
    replies_to: str = setting("first", "The port that greeted it first, or each sender", choices=_RECIPIENTS)
    command_gap: float = setting(0.0, "Drop a command that follows a datagram this soon, s", within=(0, 0.1))
    takeoff_reply: str = setting("ok", "What a take-off that lifts is answered", choices=_TAKEOFF_REPLIES)
    tof_range: float = setting(2.0, "The range finder reads 6553 above this height, m", within=(0, 10))
    blind_on_ground: bool = setting(True, "It reads 6553 on the ground too, and not 10")
    height_drift: float = setting(-0.035, "Of the height `h` while the motors run, m/s", within=(-0.1, 0.1))
    speed_reading: str = setting("scaled", "How level speeds read short", choices=("scaled", "truncated"))
    speed_share: float = setting(0.74, "Of the true speed, where it is scaled", within=(0.5, 1))
    overheats: bool = setting(False, "Heat up on the ground, and switch off after four minutes")

    def __post_init__(self) -> None:
        if self.sdk not in (13, 20, 30):
            raise HeedError(f"parameters of tello_sim: 'sdk' must be 13, 20 or 30, not {self.sdk}.")
