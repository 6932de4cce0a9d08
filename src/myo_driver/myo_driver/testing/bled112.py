"""A BLED112 dongle on a pseudo-terminal."""

import os
import struct
import tty
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from myo_driver.testing.band import COMMAND, EVENTS, Band, Radio

SERVICE_FIELD = bytes.fromhex("1106 4248124A7F2C4847B9DE04A9010006D5")
WRONG_STATE, NOT_CONNECTED, TIMED_OUT, WE_CLOSED = 0x0181, 0x0186, 0x0208, 0x0216
RESPONSE_S = 0.001
LINK = 1  # not 0, which a careless driver would assume


def wire(band: Band) -> bytes:
    return bytes.fromhex(band.address.replace(":", ""))[::-1]


class Bled112(Radio):
    """Plugged in at `port` until it is closed. It starts in mid-scan, as an earlier program may leave it."""

    def __init__(self, port: Path, bands: Iterable[Band]) -> None:
        self.port = port
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        port.symlink_to(os.ttyname(self._slave))
        self._received, self._unsent = b"", b""
        self._scanning = True
        self._indications: deque[bytes] = deque()  # the first is sent; the others wait for its confirmation
        self._plugged, self._answering = True, False
        self._wanted: bytes | None = None
        self._linked: Band | None = None
        super().__init__(bands)

    async def _start(self) -> None:
        self._loop.add_reader(self._master, self._receive)

    async def _stop(self) -> None:
        self._plugged = False
        self._loop.remove_reader(self._master)
        self._loop.remove_writer(self._master)
        if self._linked:
            self._linked.disconnect()
        self.port.unlink()
        os.close(self._master)
        os.close(self._slave)

    def _advertise(self, band: Band) -> None:
        if self._scanning:
            data = b"\x09\x08" + band.name.encode()[:8].ljust(8, b"\0") + b"\x02\x01\x06" + SERVICE_FIELD
            self._event(6, 0, struct.pack("<bB6sBBB", -60, 0, wire(band), 0, 255, len(data)) + data)
        elif self._wanted == wire(band):
            self._wanted, self._linked = None, band
            self._indications.clear()
            band.connect(self._deliver)
            self._event(3, 0, struct.pack("<BB6sB3HB", LINK, 5, wire(band), 0, 6, 64, 0, 255))

    def _drop(self, band: Band, reason: int = TIMED_OUT) -> None:
        if band is self._linked:
            self._linked = None
            band.disconnect()
            self._event(3, 4, struct.pack("<BH", LINK, reason))

    def _deliver(self, handle: int, payload: bytes) -> None:
        if handle != EVENTS:
            self._value(handle, 1, payload)
            return
        self._indications.append(payload)
        if len(self._indications) == 1:
            self._value(handle, 5, payload)

    def _confirm(self) -> None:
        if self._indications:
            self._indications.popleft()
        if self._indications:
            self._value(EVENTS, 5, self._indications[0])

    def _receive(self) -> None:
        self._received += os.read(self._master, 4096)
        while len(self._received) >= 4 and len(self._received) >= (end := 4 + self._received[1]):
            frame, self._received = self._received[:end], self._received[end:]
            if not self._answering:  # it takes one command at a time, and loses any other
                self._answering = True
                self._obey((frame[2], frame[3]), frame[4:])

    def _respond(self, command: tuple[int, int], payload: bytes) -> None:
        self._answering = False
        self._write(0, *command, payload)

    def _obey(self, command: tuple[int, int], payload: bytes) -> None:
        def respond(result: bytes) -> None:
            self._loop.call_later(RESPONSE_S, self._respond, command, result)

        busy = self._scanning or self._wanted is not None
        band = self._linked if payload[:1] == bytes([LINK]) else None
        if command == (6, 2):
            self._scanning |= not busy
            respond(struct.pack("<H", WRONG_STATE * busy))
        elif command == (6, 4):
            self._scanning, self._wanted = False, None
            respond(struct.pack("<H", WRONG_STATE * (not busy)))
        elif command == (6, 3):
            self._wanted = self._wanted if busy else payload[:6]
            respond(struct.pack("<HB", WRONG_STATE * busy, LINK))
        elif command == (4, 7):
            self._confirm()
            respond(bytes(2))
        elif band is None:
            respond(struct.pack("<BH", payload[0], NOT_CONNECTED))
        else:
            # The event goes out first, which a driver has to bear.
            self._obey_on_link(band, command, payload)
            respond(struct.pack("<BH", LINK, 0))

    def _obey_on_link(self, band: Band, command: tuple[int, int], payload: bytes) -> None:
        handle, value = int.from_bytes(payload[1:3], "little"), payload[4:]
        if command == (3, 0):
            self._drop(band, WE_CLOSED)
        elif command == (4, 4):
            self._value(handle, 0, band.values[handle])
        elif command == (4, 5):
            if handle == COMMAND:
                band.command(value)
            elif value == (b"\x02\x00" if handle - 1 == EVENTS else b"\x01\x00"):
                band.subscribed.add(handle - 1)
            self._event(4, 1, struct.pack("<BHH", LINK, 0, handle))

    def _value(self, handle: int, kind: int, payload: bytes) -> None:
        self._event(4, 5, struct.pack("<BHBB", LINK, handle, kind, len(payload)) + payload)

    def _event(self, group: int, number: int, payload: bytes) -> None:
        self._write(0x80, group, number, payload)

    def _write(self, flag: int, group: int, number: int, payload: bytes) -> None:
        self._unsent += bytes([flag, len(payload), group, number]) + payload
        if self._plugged:
            self._loop.add_writer(self._master, self._flush)

    def _flush(self) -> None:
        with suppress(BlockingIOError):
            self._unsent = self._unsent[os.write(self._master, self._unsent) :]
        if not self._unsent:
            self._loop.remove_writer(self._master)
