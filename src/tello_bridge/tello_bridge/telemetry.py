"""State packets in SI units and ROS axes: x forward, y left, z up."""

import math
from contextlib import suppress
from dataclasses import dataclass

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
    "h": (-32_768, 32_767),
    "baro": (-10_000, 10_000),
}
_OPTIONAL = {"h": 0, "baro": 0.0}
_DECIMAL = ("agx", "agy", "agz", "baro")
_HOT_C = 88  # a real one read up to 87 as it took off, and then cooled
_CLEAR_OF_GROUND = 0.2  # m


@dataclass(frozen=True)
class Telemetry:
    attitude: Vector  # roll, pitch, yaw
    velocity: Vector  # in the odom frame, whose x is the heading at yaw 0
    acceleration: Vector  # in the body frame, +g upward at rest
    height: float  # above whatever is below; -inf when too near and +inf when too far, as in REP 117
    battery: int  # percent
    temperature: int  # degrees Celsius
    motor_time: int  # seconds
    climbed: float = 0.0  # since the take-off, by the drone's own drifting estimate
    altitude: float = 0.0  # by the barometer

    @property
    def lifted(self) -> bool:
        """The range finder may be out of range on the ground too."""
        return self.climbed >= _CLEAR_OF_GROUND if self.height == math.inf else self.height > 0

    @property
    def hot(self) -> bool:
        return self.temperature >= _HOT_C


def parse_state(datagram: bytes) -> Telemetry | None:
    """None unless the packet is whole and plausible."""
    if not (datagram.isascii() and datagram.rstrip().endswith(b";")):
        return None
    fields = _fields(datagram.decode())
    if not all(low <= fields.get(key, math.nan) <= high for key, (low, high) in LIMITS.items()):
        return None
    return Telemetry(
        attitude=_to_ros(fields["roll"], fields["pitch"], fields["yaw"], unit=math.radians(1)),
        velocity=_to_ros(fields["vgx"], fields["vgy"], fields["vgz"], unit=0.1),
        acceleration=_to_ros(fields["agx"], fields["agy"], fields["agz"], unit=MILLI_G),
        height=_height(fields["tof"]),
        battery=int(fields["bat"]),
        temperature=int(fields["temph"]),
        motor_time=int(fields["time"]),
        climbed=fields["h"] / 100,
        altitude=fields["baro"],
    )


def _fields(packet: str) -> dict[str, float]:
    """Not by djitellopy, which would bring NumPy and PyAV into the guardian."""
    fields = dict(_OPTIONAL)
    for pair in packet.strip().split(";"):
        key, _, value = pair.partition(":")
        if key in LIMITS:
            with suppress(ValueError):
                fields[key] = float(value) if key in _DECIMAL else int(value)
    return fields


def _to_ros(forward: float, right: float, down: float, unit: float) -> Vector:
    return forward * unit, -right * unit, -down * unit


def _height(centimetres: float) -> float:
    if centimetres <= TOO_NEAR_CM:
        return -math.inf
    return centimetres / 100 if centimetres <= FARTHEST_CM else math.inf
