"""An armband as its radio sees it. Numbers are written out again, so as not to share the driver's errors."""

import asyncio
import struct
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Coroutine, Iterable
from itertools import cycle
from typing import Any, TypeVar

T = TypeVar("T")

ADDRESS = "D2:3B:85:94:32:8E"
BATTERY, VERSION, COMMAND, IMU, EVENTS, ENVELOPE = 0x11, 0x17, 0x19, 0x1C, 0x23, 0x27
EMG = (0x2B, 0x2E, 0x31, 0x34)
EMG_MODES_OF = {ENVELOPE: (1,), **dict.fromkeys(EMG, (2, 3))}
AT_REST = struct.pack("<10h", 16384, 0, 0, 0, 0, 0, 2048, 0, 0, 0)
UNLOCKED = b"\x04" + bytes(5)
TICK_S = 0.02
ADVERTISING_S = 0.04


class Band:
    """Sends zeros by itself while `idling`, and whatever `Radio.play` is given."""

    def __init__(self, address: str = ADDRESS, name: str = "Myo", *, idling: bool = True) -> None:
        self.address, self.name, self.idling = address, name, idling
        self.values = {BATTERY: bytes([87]), VERSION: struct.pack("<4H", 1, 5, 1970, 2)}
        self.in_range = True
        self.commands: list[bytes] = []  # those sent with acknowledgement, over all links
        self.links = 0
        self.subscribed: set[int] = set()
        self.modes = (0, 0, 0)  # EMG, IMU, classifier
        self.deliver: Callable[[int, bytes], None] | None = None  # while connected
        self._turns = cycle(EMG)

    @property
    def advertising(self) -> bool:
        return self.in_range and not self.deliver

    def connect(self, deliver: Callable[[int, bytes], None]) -> None:
        self.deliver = deliver
        self.links += 1

    def disconnect(self) -> None:
        self.deliver, self.modes, self.subscribed = None, (0, 0, 0), set()

    def command(self, payload: bytes) -> None:
        self.commands.append(payload)
        if payload[:2] == b"\x01\x03":
            self.modes = (payload[2], payload[3], payload[4])
        elif payload == b"\x0a\x01\x02":
            self.send(EVENTS, UNLOCKED)

    def send(self, handle: int, payload: bytes) -> None:
        """As on the device, nothing goes out unless both the mode and the subscription ask for it."""
        emg, imu, classifier = self.modes
        enabled = {IMU: imu == 1, EVENTS: classifier == 1 and emg != 3, BATTERY: True}
        if (
            self.deliver
            and handle in self.subscribed
            and enabled.get(handle, emg in EMG_MODES_OF.get(handle, ()))
        ):
            self.deliver(handle, payload)

    def idle(self) -> None:
        for _ in range(2):
            self.send(next(self._turns), bytes(16))
        self.send(ENVELOPE, bytes(17))
        self.send(IMU, AT_REST)


class Radio(ABC):
    """The thread on which an emulator and its armbands live. Subclasses face the client library."""

    def __init__(self, bands: Iterable[Band]) -> None:
        self.bands = list(bands)
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._call(self._start())
        self._living = asyncio.run_coroutine_threadsafe(self._live(), self._loop)

    def close(self) -> None:
        if self._loop.is_closed():
            return
        self._living.cancel()
        self._call(self._stop())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def play(self, band: Band, packets: Iterable[tuple[float, int, bytes]]) -> None:
        """Send each (seconds from now, handle, payload), and return after the last."""

        async def send() -> None:
            start = self._loop.time()
            for due, handle, payload in packets:
                await asyncio.sleep(start + due - self._loop.time())
                band.send(handle, payload)

        self._call(send())

    def take_out_of_range(self, band: Band) -> None:
        async def leave() -> None:
            band.in_range = False
            self._drop(band)

        self._call(leave())

    def _call(self, coroutine: Coroutine[Any, Any, T]) -> T:
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result()

    async def _live(self) -> None:
        start, tick = self._loop.time(), 0
        while True:
            tick += 1
            await asyncio.sleep(start + tick * TICK_S - self._loop.time())
            for band in self.bands:
                if band.advertising and tick % round(ADVERTISING_S / TICK_S) == 0:
                    self._advertise(band)
                if band.idling:
                    band.idle()

    @abstractmethod
    async def _start(self) -> None: ...

    @abstractmethod
    async def _stop(self) -> None: ...

    @abstractmethod
    def _advertise(self, band: Band) -> None: ...

    @abstractmethod
    def _drop(self, band: Band) -> None: ...
