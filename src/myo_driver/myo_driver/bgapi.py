"""BGAPI, the serial protocol of the BLED112 dongle."""

import struct
from dataclasses import dataclass
from enum import Enum
from uuid import UUID

from myo_driver.protocol import SERVICE
from myo_driver.transport import Candidate

HEADER_SIZE = 4
EVENT_FLAG = 0x80
LONGEST_PAYLOAD = 60


class Command(Enum):
    """Class and id. A response has those of its command."""

    DISCONNECT = (3, 0)
    READ = (4, 4)
    WRITE = (4, 5)
    CONFIRM = (4, 7)
    SCAN = (6, 2)
    CONNECT = (6, 3)
    END_PROCEDURE = (6, 4)

    def frame(self, payload: bytes = b"") -> bytes:
        return bytes([0, len(payload), *self.value]) + payload


class Event(Enum):
    STATUS = (3, 0)
    DISCONNECTED = (3, 4)
    COMPLETED = (4, 1)
    VALUE = (4, 5)
    ADVERTISEMENT = (6, 0)


# The fixed fields of each frame that the dongle sends. A response's last field is its result.
FIELDS: dict[Command | Event, str] = {
    **dict.fromkeys((Command.DISCONNECT, Command.READ, Command.WRITE), "<BH"),  # link, result
    **dict.fromkeys((Command.CONFIRM, Command.SCAN, Command.END_PROCEDURE), "<H"),
    Command.CONNECT: "<Hx",
    Event.STATUS: "<BB6s8x",  # link, flags, address
    Event.DISCONNECTED: "<BH",  # link, reason
    Event.COMPLETED: "<BHH",  # link, result, handle
    Event.VALUE: "<BHBB",  # link, handle, kind, length
    Event.ADVERTISEMENT: "<bx6sBxB",  # rssi, address, address type, length
}
WITH_DATA = (Event.VALUE, Event.ADVERTISEMENT)  # as many bytes follow as the last field says
KINDS = {(EVENT_FLAG if isinstance(kind, Event) else 0, *kind.value): kind for kind in FIELDS}

NAME_FIELDS, SERVICE_FIELDS = (0x08, 0x09), (0x06, 0x07)


@dataclass(frozen=True)
class Frame:
    kind: Command | Event
    fields: tuple
    data: bytes


class Deframer:
    """There is no sync byte or checksum, so a frame is known by a header and lengths that agree."""

    def __init__(self) -> None:
        self.skipped = 0  # bytes
        self._pending = bytearray()

    def feed(self, received: bytes) -> list[Frame]:
        self._pending += received
        frames = []
        while len(self._pending) >= HEADER_SIZE:
            flag, length, *identity = self._pending[:HEADER_SIZE]
            kind = KINDS.get((flag, *identity))
            frame = None
            if kind and _can_be(kind, length):
                if len(self._pending) < HEADER_SIZE + length:
                    break
                frame = _frame(kind, bytes(self._pending[HEADER_SIZE : HEADER_SIZE + length]))
            if frame:
                frames.append(frame)
                del self._pending[: HEADER_SIZE + length]
            else:
                self.skipped += 1
                del self._pending[0]
        return frames


def _can_be(kind: Command | Event, length: int) -> bool:
    fixed = struct.calcsize(FIELDS[kind])
    return fixed <= length <= (LONGEST_PAYLOAD if kind in WITH_DATA else fixed)


def _frame(kind: Command | Event, payload: bytes) -> Frame | None:
    fields, data = struct.unpack_from(FIELDS[kind], payload), payload[struct.calcsize(FIELDS[kind]) :]
    return None if kind in WITH_DATA and fields[-1] != len(data) else Frame(kind, fields, data)


def wire_address(address: str) -> bytes:
    return bytes.fromhex(address.replace(":", ""))[::-1]


def armband_in(advertisement: Frame) -> Candidate | None:
    rssi, address, *_ = advertisement.fields
    name, is_armband, rest = "", False, advertisement.data
    while len(rest) > 1 and rest[0]:
        field, value, rest = rest[1], rest[2 : rest[0] + 1], rest[rest[0] + 1 :]
        if field in NAME_FIELDS:
            name = value.rstrip(b"\0").decode(errors="replace")
        is_armband |= field in SERVICE_FIELDS and UUID(SERVICE).bytes[::-1] in value
    return Candidate(address[::-1].hex(":").upper(), name, rssi) if is_armband else None
