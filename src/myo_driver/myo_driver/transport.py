"""What the driver needs of a radio. Whatever goes wrong is raised as HeedError."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager, suppress
from dataclasses import dataclass

from myo_driver.protocol import Characteristic

OnPacket = Callable[[Characteristic, bytes], None]


@dataclass(frozen=True)
class Candidate:
    address: str
    name: str
    rssi: int

    def __str__(self) -> str:
        return f"{self.address} ({self.name!r}, {self.rssi} dBm)"


class Transport(ABC):
    name: str
    lost: asyncio.Event  # set when the link that `connected` made has ended

    @abstractmethod
    def scanning(self, on_candidate: Callable[[Candidate], None]) -> AbstractAsyncContextManager[None]:
        """Report each advertisement of an armband."""

    @abstractmethod
    def connected(self, address: str, on_packet: OnPacket) -> AbstractAsyncContextManager[None]:
        """Hold a link to an armband that a scan has heard."""

    @abstractmethod
    async def read(self, source: Characteristic) -> bytes: ...

    @abstractmethod
    async def command(self, payload: bytes) -> None:
        """Returns once the armband has acknowledged it."""

    @abstractmethod
    async def subscribe(self, source: Characteristic) -> None: ...


async def set_within(event: asyncio.Event, seconds: float) -> bool:
    with suppress(asyncio.TimeoutError):
        await asyncio.wait_for(event.wait(), seconds)
    return event.is_set()
