"""The Myo's GATT protocol: characteristics, commands and packets. All numbers are little-endian."""

import math
import struct
from dataclasses import dataclass, replace
from enum import IntEnum

from myo_driver.settings import ENVELOPE, FILTERED, UNFILTERED


def myo_uuid(short: int) -> str:
    return f"d506{short:04x}-a904-deb9-4748-2c7f4a124842"


class Characteristic(IntEnum):
    """By value handle, which the dongle uses. The next handle switches notifications on."""

    BATTERY = 0x11
    VERSION = 0x17
    COMMAND = 0x19
    IMU = 0x1C
    EVENTS = 0x23
    ENVELOPE = 0x27
    EMG_0 = 0x2B
    EMG_1 = 0x2E
    EMG_2 = 0x31
    EMG_3 = 0x34


SERVICE = myo_uuid(0x0001)  # what an armband advertises; its owner can change its name
UUIDS = {
    Characteristic.BATTERY: "00002a19-0000-1000-8000-00805f9b34fb",
    Characteristic.VERSION: myo_uuid(0x0201),
    Characteristic.COMMAND: myo_uuid(0x0401),
    Characteristic.IMU: myo_uuid(0x0402),
    Characteristic.EVENTS: myo_uuid(0x0103),
    Characteristic.ENVELOPE: myo_uuid(0x0104),
    Characteristic.EMG_0: myo_uuid(0x0105),
    Characteristic.EMG_1: myo_uuid(0x0205),
    Characteristic.EMG_2: myo_uuid(0x0305),
    Characteristic.EMG_3: myo_uuid(0x0405),
}
EMG_TURNS = (Characteristic.EMG_0, Characteristic.EMG_1, Characteristic.EMG_2, Characteristic.EMG_3)
IMU_RATE = 50.0

STAY_AWAKE, SLEEP_WHEN_IDLE = b"\x09\x01\x01", b"\x09\x01\x00"
STAY_UNLOCKED = b"\x0a\x01\x02"
STREAMS_OFF = b"\x01\x03\x00\x00\x00"
VIBRATIONS = {length: bytes([0x03, 1, length]) for length in (1, 2, 3)}

UNKNOWN = "unknown"
ARMS = {1: "right", 2: "left"}
POSES = dict(enumerate(("rest", "fist", "wave_in", "wave_out", "fingers_spread", "double_tap")))
SYNCED, UNSYNCED, POSE, UNLOCKED, LOCKED, SYNC_FAILED = range(1, 7)

QUATERNION_ONE = 16384
ACCELERATION_UNIT = 9.80665 / 2048  # m/s^2
ROTATION_UNIT = math.radians(1 / 16)  # rad/s


class MalformedPacketError(ValueError):
    pass


@dataclass(frozen=True)
class EmgMode:
    """The command and the subscriptions both follow from this, so they cannot disagree."""

    code: int
    rate: float
    sources: tuple[Characteristic, ...]
    gives_poses: bool = True

    @property
    def command(self) -> bytes:
        return bytes([0x01, 3, self.code, 1, self.gives_poses])

    @property
    def subscriptions(self) -> tuple[Characteristic, ...]:
        return (*self.sources, Characteristic.IMU, Characteristic.EVENTS, Characteristic.BATTERY)


EMG_MODES = {
    ENVELOPE: EmgMode(1, 50.0, (Characteristic.ENVELOPE,)),
    FILTERED: EmgMode(2, 200.0, EMG_TURNS),
    UNFILTERED: EmgMode(3, 200.0, EMG_TURNS, gives_poses=False),
}


@dataclass(frozen=True)
class ArmState:
    """What the armband's own firmware makes of the arm."""

    synced: bool = False
    locked: bool = False
    arm: str = UNKNOWN
    pose: str = UNKNOWN

    def after(self, event: bytes) -> "ArmState":
        # Newer firmware adds three more bytes, of unknown meaning.
        kind, value = _unpack("<BH", event[:3])
        if kind == SYNCED:
            return replace(self, synced=True, arm=ARMS.get(event[1], UNKNOWN))
        if kind in (UNSYNCED, SYNC_FAILED):
            return ArmState(locked=self.locked)
        if kind == POSE:
            return replace(self, pose=POSES.get(value, UNKNOWN))
        if kind in (LOCKED, UNLOCKED):
            return replace(self, locked=kind == LOCKED)
        raise MalformedPacketError(f"event {kind}")


def emg_samples(packet: bytes) -> list[tuple[int, ...]]:
    values = _unpack("<16b", packet)
    return [values[:8], values[8:]]


def envelope_sample(packet: bytes) -> tuple[int, ...]:
    return _unpack("<8Hx", packet)


def imu_sample(packet: bytes) -> tuple[float, ...]:
    """In the order and the SI units of `signal_sync.streams.IMU_CHANNELS`."""
    values = _unpack("<10h", packet)
    if not any(values[:4]):
        raise MalformedPacketError("a quaternion of zeros")
    return (
        *(value / QUATERNION_ONE for value in values[:4]),
        *(value * ROTATION_UNIT for value in values[7:]),
        *(value * ACCELERATION_UNIT for value in values[4:7]),
    )


def battery_percent(packet: bytes) -> int:
    (percent,) = _unpack("<B", packet)
    if percent > 100:
        raise MalformedPacketError(f"a battery at {percent}%")
    return percent


def firmware_version(packet: bytes) -> tuple[int, ...]:
    return _unpack("<3H2x", packet)


def _unpack(layout: str, packet: bytes) -> tuple[int, ...]:
    try:
        return struct.unpack(layout, packet)
    except struct.error as error:
        raise MalformedPacketError(f"{len(packet)} bytes") from error
