"""The simulated drone's body: where it is, and how it answers a wanted velocity."""

import math
from dataclasses import dataclass

# Forward, left, up (m/s) and anticlockwise (rad/s).
Velocity = tuple[float, float, float, float]
STILL: Velocity = (0.0, 0.0, 0.0, 0.0)

RESPONSE_S = 0.15
FLYING_DRAIN = 100 / (13 * 60)  # percent a second: the rated 13 minutes
IDLE_DRAIN = FLYING_DRAIN / 10


@dataclass
class Airframe:
    """In the world frame: x along the first heading, y to its left, z up from the floor."""

    battery: float
    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    yaw: float = 0.0
    vx: float = 0.0
    vy: float = 0.0
    vz: float = 0.0
    motor_time: float = 0.0

    def fly(self, wanted: Velocity, seconds: float, floor: float) -> None:
        """Level speed lags behind the sticks, because the drone must tilt first."""
        forward, left, up, turn = wanted
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        blend = 1 - math.exp(-seconds / RESPONSE_S)
        self.vx += blend * (forward * cos - left * sin - self.vx)
        self.vy += blend * (forward * sin + left * cos - self.vy)
        self.x += self.vx * seconds
        self.y += self.vy * seconds
        self.z = max(self.z + up * seconds, floor)
        self.vz = up if self.z > floor else 0.0
        self.yaw = math.remainder(self.yaw + turn * seconds, math.tau)
        self.motor_time += seconds
        self.battery = max(self.battery - FLYING_DRAIN * seconds, 0.0)

    def rest(self, seconds: float) -> None:
        self.z = self.vx = self.vy = self.vz = 0.0
        self.battery = max(self.battery - IDLE_DRAIN * seconds, 0.0)

    def readings(self) -> dict[str, str]:
        """The fields of a state packet, in the drone's units and its forward-right-down axes."""
        whole = {
            "pitch": 0,
            "roll": 0,
            "yaw": -math.degrees(self.yaw),
            "vgx": self.vx * 10,
            "vgy": -self.vy * 10,
            "vgz": -self.vz * 10,
            "templ": 60,
            "temph": 62,
            "tof": max(self.z * 100, 10),
            "h": round(self.z * 10) * 10,
            "bat": math.ceil(self.battery),
        }
        return {key: str(round(value)) for key, value in whole.items()} | {
            "baro": f"{100 + self.z:.2f}",
            "time": str(int(self.motor_time)),
            "agx": "0.00",
            "agy": "0.00",
            "agz": "-1000.00",
        }
