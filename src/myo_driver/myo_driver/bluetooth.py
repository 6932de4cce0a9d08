"""The transport through the machine's own Bluetooth adapter, by way of bleak and BlueZ."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from importlib.metadata import version
from typing import TypeVar

from bleak import BleakClient, BleakScanner
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData

from heed_node.errors import HeedError
from myo_driver.protocol import SERVICE, UUIDS, Characteristic
from myo_driver.transport import Candidate, OnPacket, Transport

T = TypeVar("T")

CALL_TIMEOUT_S = 3.0
CONNECT_TIMEOUT_S = 15.0  # the first connection includes service discovery
# From 2.0.0 to 3.0.1 bleak reads each characteristic from a socket of its own, so that packets which wait
# lose their order. From 2.1.0 it can be told not to; before 2.0.0 it ignores being told.
_UNORDERED_BLEAK = "2.0.0"


class Bluetooth(Transport):
    name = "Bluetooth"
    _client: BleakClient
    _on_packet: OnPacket

    def __init__(self) -> None:
        if version("bleak") == _UNORDERED_BLEAK:
            raise HeedError(
                f"bleak {_UNORDERED_BLEAK} mixes up the EMG's order. Run `pip install --upgrade bleak`."
            )
        self.lost = asyncio.Event()
        self._devices: dict[str, BLEDevice] = {}

    @asynccontextmanager
    async def scanning(self, on_candidate: Callable[[Candidate], None]) -> AsyncIterator[None]:
        def on_advertisement(device: BLEDevice, data: AdvertisementData) -> None:
            if SERVICE in data.service_uuids:
                self._devices[device.address] = device
                on_candidate(Candidate(device.address, data.local_name or "", data.rssi))

        scanner = BleakScanner(on_advertisement, service_uuids=[SERVICE])
        await _call(scanner.start(), _why_no_scan)
        try:
            yield
        finally:
            with suppress(HeedError):
                await _call(scanner.stop(), _why_no_scan)

    @asynccontextmanager
    async def connected(self, address: str, on_packet: OnPacket) -> AsyncIterator[None]:
        # A new client each time: bleak neither reconnects nor subscribes again.
        self.lost = lost = asyncio.Event()
        self._on_packet = on_packet
        self._client = BleakClient(self._devices[address], lambda _: lost.set(), timeout=CONNECT_TIMEOUT_S)
        try:
            await _call(self._client.connect(), _why_no_link, CONNECT_TIMEOUT_S)
            yield
        finally:
            with suppress(HeedError):
                await _call(self._client.disconnect(), _why_no_link)

    async def read(self, source: Characteristic) -> bytes:
        return bytes(await _call(self._client.read_gatt_char(UUIDS[source]), _why_no_link))

    async def command(self, payload: bytes) -> None:
        target = UUIDS[Characteristic.COMMAND]
        await _call(self._client.write_gatt_char(target, payload, response=True), _why_no_link)

    async def subscribe(self, source: Characteristic) -> None:
        # A plain function is called in order; a coroutine would become one task a packet.
        def on_value(_: object, value: bytearray) -> None:
            self._on_packet(source, bytes(value))

        in_order = self._client.start_notify(UUIDS[source], on_value, bluez={"use_start_notify": True})
        await _call(in_order, _why_no_link)


async def _call(
    call: Awaitable[T], explain: Callable[[Exception], str], seconds: float = CALL_TIMEOUT_S
) -> T:
    try:
        return await asyncio.wait_for(call, seconds)
    except Exception as error:  # bleak lets D-Bus's errors, OSError, EOFError and failed asserts through
        raise HeedError(explain(error)) from error


def _why_no_scan(error: Exception) -> str:
    # Only from version 2 does bleak give a reason as a value, and Ubuntu 24.04 has 0.21.
    text = str(error).lower()
    if "denied" in text or isinstance(error, PermissionError):
        return "no permission to use Bluetooth. Run `sudo usermod -aG bluetooth $USER` and log in again."
    if "no powered" in text or "notready" in text:
        return "Bluetooth is switched off. Run `rfkill unblock bluetooth` and `bluetoothctl power on`."
    if "no bluetooth adapters" in text:
        return "there is no Bluetooth LE adapter. Plug one in."
    if "org.bluez" not in text or "serviceunknown" in text:
        return (
            "the Bluetooth service does not answer. Install bluez and run `sudo systemctl start bluetooth`."
        )
    return f"Bluetooth cannot scan ({error}). Run `sudo systemctl restart bluetooth`."


def _why_no_link(error: Exception) -> str:
    # After a lost link bleak blames service discovery, so its words come second.
    detail = str(error) or type(error).__name__
    return (
        f"the Bluetooth link to the armband failed. Bring it nearer, and check its battery. (bleak: {detail})"
    )
