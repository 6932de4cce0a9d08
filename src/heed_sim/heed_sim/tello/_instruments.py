"""What the simulated drone says of itself, which is not quite the truth."""

import math
import random

from heed_sim.tello.airframe import Airframe
from heed_sim.tello.settings import SimSettings

TOO_NEAR_CM, OUT_OF_RANGE_CM = 10, 6553
BAROMETER_NOISE = 0.15  # m
COOL_C, SHUTDOWN_C = 62.0, 95.0
OVERHEATS_IN_S = 240.0
COOLING = 0.5  # degrees a second, in the wash of the propellers


class Instruments:
    def __init__(self, settings: SimSettings) -> None:
        self.temperature = COOL_C
        self._settings = settings
        self._drift = 0.0
        self._random = random.Random(3)

    def step(self, seconds: float, motors_on: bool) -> None:
        if motors_on:
            self._drift += self._settings.height_drift * seconds
            self.temperature = max(self.temperature - COOLING * seconds, COOL_C)
        elif self._settings.overheats:
            self.temperature += (SHUTDOWN_C - COOL_C) / OVERHEATS_IN_S * seconds

    def zero_height(self) -> None:
        self._drift = 0.0

    def read(self, body: Airframe) -> dict[str, str]:
        whole = {
            "vgx": self._speed(body.vx),
            "vgy": self._speed(-body.vy),
            "templ": round(self.temperature) - 2,
            "temph": round(self.temperature),
            "tof": self._range(body.z),
            "h": round((body.z + self._drift) * 10) * 10,
        }
        baro = 100 + body.z + self._random.gauss(0, BAROMETER_NOISE)
        return body.readings() | {key: str(value) for key, value in whole.items()} | {"baro": f"{baro:.2f}"}

    def _speed(self, speed: float) -> int:
        if self._settings.speed_reading == "truncated":
            return math.trunc(speed * 10)
        return round(speed * 10 * self._settings.speed_share)

    def _range(self, height: float) -> int:
        if height > self._settings.tof_range:
            return OUT_OF_RANGE_CM
        if (centimetres := round(height * 100)) > TOO_NEAR_CM:
            return centimetres
        return OUT_OF_RANGE_CM if self._settings.blind_on_ground else TOO_NEAR_CM
