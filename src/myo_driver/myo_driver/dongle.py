"""The transport through Thalmic's BLED112 dongle, which is a serial port and no Bluetooth adapter."""

import asyncio
import struct
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress

import serial

from heed_node.errors import HeedError
from myo_driver import bgapi
from myo_driver.bgapi import Command, Event, Frame
from myo_driver.protocol import UUIDS, Characteristic
from myo_driver.serial_port import open_dongle
from myo_driver.transport import Candidate, OnPacket, Transport, set_within

Match = Callable[[Frame], bool]

RESPONSE_TIMEOUT_S = 1.5
EVENT_TIMEOUT_S = 3.0
LINKS = range(3)
GENERIC_DISCOVERY = b"\x01"
LINK_TIMING = struct.pack("<4H", 6, 6, 64, 0)  # a 7.5 ms interval; the link counts as lost after 0.64 s
CONNECTED_FLAG = 1
READ_VALUE, WANTS_CONFIRMATION = 0, 5
NOTIFY, INDICATE = b"\x01\x00", b"\x02\x00"
READ_SIZE = 4096
LINK_ENDED = "the link to the armband was lost. Bring it nearer, and check its battery."


@asynccontextmanager
async def opened(port: str) -> AsyncIterator[Transport]:
    loop = asyncio.get_running_loop()
    with open_dongle(port) as line:
        dongle = Dongle(line)
        loop.add_reader(line.fileno(), dongle.receive)
        try:
            await dongle.reset()
            yield dongle
        finally:
            loop.remove_reader(line.fileno())


class Dongle(Transport):
    def __init__(self, line: serial.Serial) -> None:
        self.name = f"the dongle at {line.port}"
        self.lost = asyncio.Event()
        self._line = line
        self._deframer = bgapi.Deframer()
        self._turn = asyncio.Lock()  # the dongle takes one request at a time
        self._answered = (
            asyncio.Event()
        )  # clear while it owes a response, even to a request that was given up
        self._answered.set()
        self._awaited: dict[asyncio.Future[Frame | None], Match] = {}
        self._address_types: dict[str, int] = {}
        self._link: int | None = None
        self._on_candidate: Callable[[Candidate], None] | None = None
        self._on_packet: OnPacket | None = None
        self._confirming: asyncio.Task[None] | None = None  # the loop itself holds tasks only weakly

    async def reset(self) -> None:
        """The dongle keeps scanning, and keeps its links, after the program that asked has gone."""
        await self._request(Command.END_PROCEDURE, may_fail=True)
        for link in LINKS:
            await self._request(Command.DISCONNECT, bytes([link]), may_fail=True)

    @asynccontextmanager
    async def scanning(self, on_candidate: Callable[[Candidate], None]) -> AsyncIterator[None]:
        self._on_candidate = on_candidate
        try:
            await self._request(Command.SCAN, GENERIC_DISCOVERY)
            yield
        finally:
            self._on_candidate = None
            with suppress(HeedError):
                await self._request(Command.END_PROCEDURE, may_fail=True)

    @asynccontextmanager
    async def connected(self, address: str, on_packet: OnPacket) -> AsyncIterator[None]:
        wire = bgapi.wire_address(address)

        def is_made(frame: Frame) -> bool:
            return frame.kind == Event.STATUS and frame.fields[1] & CONNECTED_FLAG and frame.fields[2] == wire

        try:
            target = wire + bytes([self._address_types[address]])
            await self._request(Command.CONNECT, target + LINK_TIMING, until=is_made)
            self._on_packet = on_packet
            yield
        finally:
            self._on_packet = self._link = None
            with suppress(HeedError):
                await self.reset()

    async def read(self, source: Characteristic) -> bytes:
        def is_value(frame: Frame) -> bool:
            return frame.kind == Event.VALUE and frame.fields[1:3] == (source, READ_VALUE)

        return (await self._request(Command.READ, self._attribute(source), until=is_value)).data

    async def command(self, payload: bytes) -> None:
        await self._write(Characteristic.COMMAND, payload)

    async def subscribe(self, source: Characteristic) -> None:
        await self._write(source + 1, INDICATE if source == Characteristic.EVENTS else NOTIFY)

    def receive(self) -> None:
        try:
            for frame in self._deframer.feed(self._line.read(READ_SIZE)):
                self._dispatch(frame)
        except OSError:  # unplugged
            asyncio.get_running_loop().remove_reader(self._line.fileno())
            self._answered.set()
            self._end_link()

    def _dispatch(self, frame: Frame) -> None:
        if isinstance(frame.kind, Command):
            self._answered.set()
        elif frame.kind == Event.VALUE and frame.fields[0] == self._link:
            link, handle, kind, _ = frame.fields
            if kind == WANTS_CONFIRMATION:
                self._confirming = asyncio.create_task(self._confirm(link))
            if kind != READ_VALUE and handle in UUIDS and self._on_packet:
                self._on_packet(Characteristic(handle), frame.data)
        elif frame.kind == Event.STATUS and frame.fields[1] & CONNECTED_FLAG:
            self._link = frame.fields[0]
            self.lost.clear()
        elif frame.kind == Event.DISCONNECTED and frame.fields[0] == self._link:
            self._end_link()
        elif frame.kind == Event.ADVERTISEMENT and self._on_candidate and (heard := bgapi.armband_in(frame)):
            self._address_types[heard.address] = frame.fields[2]
            self._on_candidate(heard)
        for future, matches in self._awaited.items():
            if not future.done() and matches(frame):
                future.set_result(frame)

    async def _confirm(self, link: int) -> None:
        """No further indication comes until then. If the link has ended, its owner is told anyway."""
        with suppress(HeedError):
            await self._request(Command.CONFIRM, bytes([link]), may_fail=True)

    def _end_link(self) -> None:
        self._link = None
        self.lost.set()
        for future in self._awaited:
            if not future.done():
                future.set_result(None)

    def _attribute(self, handle: int) -> bytes:
        if self._link is None:
            raise HeedError(LINK_ENDED)
        return struct.pack("<BH", self._link, handle)

    async def _write(self, handle: int, value: bytes) -> None:
        def is_done(frame: Frame) -> bool:
            return frame.kind == Event.COMPLETED and frame.fields[2] == handle

        payload = self._attribute(handle) + bytes([len(value)]) + value
        if result := (await self._request(Command.WRITE, payload, until=is_done)).fields[1]:
            raise HeedError(
                f"the armband refused a write (error {result:#06x}). Plug it into USB to restart it."
            )

    async def _request(
        self, command: Command, payload: bytes = b"", *, until: Match | None = None, may_fail: bool = False
    ) -> Frame:
        """The response, or the event that `until` names, which may well come first."""
        async with self._turn:
            if not self._answered.is_set():
                await set_within(self._answered, RESPONSE_TIMEOUT_S)
            loop = asyncio.get_running_loop()
            response, event = loop.create_future(), loop.create_future()
            self._awaited = {
                response: lambda frame: frame.kind == command,
                **({event: until} if until else {}),
            }
            try:
                self._line.write(command.frame(payload))
            except OSError as error:
                raise HeedError(f"{self.name} was unplugged. Plug it back in.") from error
            self._answered.clear()
            frame = await _within(response, RESPONSE_TIMEOUT_S, f"{self.name} does not answer. Replug it.")
            if (result := frame.fields[-1]) and not may_fail:
                raise HeedError(f"{self.name} refused to {command.name.lower()} ({result:#06x}). Replug it.")
            if not until:
                return frame
            return await _within(event, EVENT_TIMEOUT_S, "the armband does not answer. Bring it nearer.")


async def _within(future: "asyncio.Future[Frame | None]", seconds: float, complaint: str) -> Frame:
    await asyncio.wait([future], timeout=seconds)
    if not future.done():
        raise HeedError(complaint)
    if (frame := future.result()) is None:
        raise HeedError(LINK_ENDED)
    return frame
