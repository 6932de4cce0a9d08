"""State packets in SI units and ROS axes: x forward, y left, z up."""

import math
from dataclasses import dataclass

from djitellopy import Tello

Vector = tuple[float, float, float]

MILLI_G = 0.00980665
TOO_NEAR_CM, FARTHEST_CM = 10, 1000
# The fields in use, and the values beyond which a packet must be damaged.
LIMITS = {
    **dict.fromkeys(("roll", "pitch", "yaw"), (-360, 360)),
    **dict.fromkeys(("vgx", "vgy", "vgz"), (-500, 500)),
    **dict.fromkeys(("agx", "agy", "agz"), (-50_000, 50_000)),
    "tof": (0, 65_535),
    "bat": (0, 100),
    "temph": (-50, 200),
    "time": (0, 10**6),
}

# Left on, the library would log every `rc` and every damaged field.
Tello.LOGGER.disabled = True


@dataclass(frozen=True)
class Telemetry:
    attitude: Vector  # roll, pitch, yaw
    velocity: Vector  # in the odom frame, whose x is the heading at yaw 0
    acceleration: Vector  # in the body frame, +g upward at rest
    height: float  # above whatever is below; -inf when too near and +inf when too far, as in REP 117
    battery: int  # percent
    temperature: int  # degrees Celsius
    motor_time: int  # seconds

    @property
    def lifted(self) -> bool:
        return self.height > 0


def parse_state(datagram: bytes) -> Telemetry | None:
    """None unless the packet is whole and plausible."""
    if not (datagram.isascii() and datagram.rstrip().endswith(b";")):
        return None
    fields = Tello.parse_state(datagram.decode())
    if not all(low <= fields.get(key, math.nan) <= high for key, (low, high) in LIMITS.items()):
        return None
    return Telemetry(
        attitude=_to_ros(fields["roll"], fields["pitch"], fields["yaw"], unit=math.radians(1)),
        velocity=_to_ros(fields["vgx"], fields["vgy"], fields["vgz"], unit=0.1),
        acceleration=_to_ros(fields["agx"], fields["agy"], fields["agz"], unit=MILLI_G),
        height=_height(fields["tof"]),
        battery=fields["bat"],
        temperature=fields["temph"],
        motor_time=fields["time"],
    )


def _to_ros(forward: float, right: float, down: float, unit: float) -> Vector:
    return forward * unit, -right * unit, -down * unit


def _height(centimetres: int) -> float:
    if centimetres <= TOO_NEAR_CM:
        return -math.inf
    return centimetres / 100 if centimetres <= FARTHEST_CM else math.inf
