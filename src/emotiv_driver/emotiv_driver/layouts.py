"""The fields of a decrypted report, in the 14-bit layout and the 16-bit one."""

import struct
from dataclasses import dataclass

REPORT_SIZE = 32
WIRE_CHANNELS = ("F3", "FC5", "AF3", "F7", "T7", "P7", "O1", "O2", "P8", "T8", "F8", "AF4", "FC6", "F4")
MICROVOLTS_PER_COUNT = {14: 0.51, 16: 5 / 39}

# In the 14-bit layout a battery code stands where counter 128 would. That report is a sample too.
BATTERY_COUNTER = 128
CYCLE_14 = 129
CHANNEL_BITS = (*range(8, 106, 14), *range(134, 232, 14))
QUALITY_BIT = 106
EMPTY_BATTERY_CODE = 225
BATTERY_PERCENTS = (0, 1, 1, 1, 2, 3, 4, 6, 12, 20, 32, 46, 55, 62, 66, 72, 77, 82, 85, 89, 93, 97, 99, 100)

# In the 16-bit layout the counter wraps once a second, and byte 1 gives the report's kind.
SLOW_CYCLE, FAST_CYCLE = 128, 256
EEG_KIND, MOTION_KIND = 0x10, 0x20
MOTION_END = 20


@dataclass(frozen=True)
class Sample:
    counter: int
    counts: tuple[int, ...]  # in the order of WIRE_CHANNELS
    gyro: tuple[int, ...]  # x and y; empty where the headset sends no motion
    electrode: str | None  # the one whose contact `quality` is about
    quality: int
    battery_code: int | None


def sample_14(report: bytes) -> Sample:
    bits = int.from_bytes(report, "big")

    def field(first_bit: int) -> int:
        return bits >> (8 * REPORT_SIZE - first_bit - 14) & 0x3FFF

    counter = min(report[0], BATTERY_COUNTER)
    is_battery = counter == BATTERY_COUNTER
    return Sample(
        counter=counter,
        counts=tuple(map(field, CHANNEL_BITS)),
        gyro=(report[29] << 4 | report[31] >> 4, report[30] << 4 | report[31] & 0x0F),
        electrode=None if is_battery else _electrode(counter, CYCLE_14),
        quality=field(QUALITY_BIT),
        battery_code=report[0] if is_battery else None,
    )


def sample_16(report: bytes, cycle: int, gyro: tuple[int, ...]) -> Sample | None:
    """None for anything but an EEG report."""
    counter, kind, *words = struct.unpack("<BB15H", report)
    if kind != EEG_KIND or counter >= cycle:
        return None
    quality = words.pop(7)
    is_battery = counter == cycle - 1
    return Sample(
        counter=counter,
        counts=tuple(words),
        gyro=gyro,
        electrode=None if is_battery else _electrode(counter, cycle),
        quality=quality,
        battery_code=report[16] if is_battery else None,
    )


def motion_16(report: bytes) -> tuple[int, ...] | None:
    """Gyro, accelerometer and magnetometer, three axes each; None for anything but a motion report."""
    if report[1] != MOTION_KIND or any(report[MOTION_END:]):
        return None
    return struct.unpack("<9h", report[2:MOTION_END])


def battery_percent(code: int) -> int:
    """For the 14-bit layout. No formula for the other's code is known."""
    return BATTERY_PERCENTS[min(max(code - EMPTY_BATTERY_CODE, 0), len(BATTERY_PERCENTS) - 1)]


def _electrode(counter: int, cycle: int) -> str | None:
    """Each half of a cycle visits all fourteen in turn, then goes round the last four."""
    second_half, place = divmod(counter, cycle // 2)
    if not second_half and place >= cycle // 8:
        return None
    return WIRE_CHANNELS[place if place < 14 else 10 + (place - 14) % 4]
