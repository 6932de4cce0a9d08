"""Keep the armband connected and streaming, on a thread of its own, for as long as it takes."""

import asyncio
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, replace

from heed_node.errors import HeedError
from heed_node.health import Health, Level
from myo_driver import protocol
from myo_driver.armband import Packet
from myo_driver.discovery import complaint, found_armband
from myo_driver.protocol import EMG_MODES, Characteristic
from myo_driver.settings import Settings
from myo_driver.transport import Transport, set_within

QUEUE_LENGTH = 4096  # packets; when it is full, the oldest go
RETRY_S = 0.25
SILENCE_S = 1.0
CLOSING_S = 4.0


@dataclass(frozen=True)
class Connection:
    transport: Transport
    address: str
    firmware: str


class Link:
    """An armband whose packets are not read drops the link, so reading never waits for their user."""

    def __init__(self, settings: Settings, now: Callable[[], float]) -> None:
        self.connection: Connection | None = None
        self.trouble = Health(Level.WARN, "looking for the armband")  # why there is no connection
        self.connections = self.dropped = 0
        self._settings, self._now = settings, now
        self._mode = EMG_MODES[settings.emg]
        self._queue: deque[Packet] = deque(maxlen=QUEUE_LENGTH)
        self._heard_emg = False
        self._loop = asyncio.new_event_loop()
        self._task = self._loop.create_task(self._keep_streaming())
        self._thread = threading.Thread(target=self._run, name="myo", daemon=True)
        self._thread.start()

    def take(self) -> list[Packet]:
        return [self._queue.popleft() for _ in range(len(self._queue))]

    def command(self, payload: bytes) -> Future[None]:
        """Fails with HeedError unless the armband acknowledges it."""
        return asyncio.run_coroutine_threadsafe(self._command(payload), self._loop)

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._task.cancel)
        self._thread.join(CLOSING_S)

    def _run(self) -> None:
        with suppress(asyncio.CancelledError):
            self._loop.run_until_complete(self._task)

    async def _command(self, payload: bytes) -> None:
        if self.connection is None:
            raise HeedError(f"the armband is not connected: {self.trouble.message}")
        await self.connection.transport.command(payload)

    async def _keep_streaming(self) -> None:
        while True:
            try:
                async with found_armband(self._settings) as (transport, armband):
                    # From now on only this armband will do, whatever else comes into range.
                    self._settings = replace(self._settings, address=armband.address)
                    async with transport.connected(armband.address, self._on_packet):
                        self.connections += 1
                        await self._stream(transport, armband.address)
            except Exception as error:
                self.trouble = Health(Level.ERROR, complaint(error))
            await asyncio.sleep(RETRY_S)

    async def _stream(self, transport: Transport, address: str) -> None:
        try:
            self.connection = Connection(transport, address, await self._set_up(transport))
            self.trouble = Health(Level.ERROR, await self._until_silent(transport))
        except asyncio.CancelledError:
            # Not deep sleep, from which only a USB cable wakes it.
            with suppress(HeedError):
                await transport.command(protocol.STREAMS_OFF)
                await transport.command(protocol.SLEEP_WHEN_IDLE)
            raise
        finally:
            self.connection = None

    async def _set_up(self, transport: Transport) -> str:
        """The armband forgets all of this with every link. Returns its firmware version."""
        firmware = _supported(await transport.read(Characteristic.VERSION))
        await transport.command(protocol.STAY_AWAKE)
        self._on_packet(Characteristic.BATTERY, await transport.read(Characteristic.BATTERY))
        for source in self._mode.subscriptions:
            await transport.subscribe(source)
        await transport.command(self._mode.command)
        if self._mode.gives_poses:
            await transport.command(protocol.STAY_UNLOCKED)
        return firmware

    async def _until_silent(self, transport: Transport) -> str:
        while True:
            self._heard_emg = False
            if await set_within(transport.lost, SILENCE_S):
                return (
                    "the link to the armband was lost; reconnecting. Bring it nearer, and check its battery."
                )
            if not self._heard_emg:
                return "the armband has stopped sending EMG; reconnecting. If this lasts, charge it."

    def _on_packet(self, source: Characteristic, payload: bytes) -> None:
        self._heard_emg |= source in self._mode.sources
        self.dropped += len(self._queue) == QUEUE_LENGTH
        self._queue.append(Packet(self._now(), self.connections, source, payload))


def _supported(version_packet: bytes) -> str:
    try:
        version = protocol.firmware_version(version_packet)
    except protocol.MalformedPacketError as error:
        raise HeedError("the armband's version is unreadable. Plug it into USB to restart it.") from error
    text = ".".join(map(str, version))
    if version[0] == 0:
        raise HeedError(f"the armband's firmware, {text}, is too old. Update it with Myo Connect.")
    return text
