"""As much of BlueZ as bleak uses, on a D-Bus of its own."""

import socket
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from dbus_fast import Message, MessageType, Variant
from dbus_fast.aio import MessageBus

from myo_driver.testing.band import BATTERY, COMMAND, EMG, ENVELOPE, EVENTS, IMU, VERSION, Band, Radio

BUS_VARIABLE = "DBUS_SYSTEM_BUS_ADDRESS"
BUS_CONFIGURATION = """<busconfig>
  <listen>unix:path={socket}</listen>
  <auth>EXTERNAL</auth>
  <policy context="default">
    <allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
  </policy>
</busconfig>"""
ADAPTER = "/org/bluez/hci0"
ADAPTER_1, DEVICE_1, CHARACTERISTIC_1 = (
    "org.bluez.Adapter1",
    "org.bluez.Device1",
    "org.bluez.GattCharacteristic1",
)
MYO_UUID = "d506{}-a904-deb9-4748-2c7f4a124842"
CHARACTERISTICS = {
    BATTERY: ("00002a19-0000-1000-8000-00805f9b34fb", ["read", "notify"]),
    VERSION: (MYO_UUID.format("0201"), ["read"]),
    COMMAND: (MYO_UUID.format("0401"), ["write"]),
    IMU: (MYO_UUID.format("0402"), ["notify"]),
    EVENTS: (MYO_UUID.format("0103"), ["indicate"]),
    ENVELOPE: (MYO_UUID.format("0104"), ["notify"]),
    **{handle: (MYO_UUID.format(f"0{turn}05"), ["notify"]) for turn, handle in enumerate(EMG, 1)},
}
MTU = 23
SIGNATURES = {bool: "b", int: "n", str: "s", bytes: "ay", list: "as"}


@contextmanager
def private_bus() -> Iterator[str]:
    """The address of a new bus, for BUS_VARIABLE."""
    with tempfile.TemporaryDirectory() as folder:
        configuration = Path(folder, "bus.conf")
        configuration.write_text(BUS_CONFIGURATION.format(socket=Path(folder, "bus")))
        command = ["dbus-daemon", "--nofork", "--print-address", f"--config-file={configuration}"]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as daemon:
            try:
                assert daemon.stdout
                yield daemon.stdout.readline().strip()
            finally:
                daemon.terminate()


def _variants(**properties: Any) -> dict[str, Variant]:
    return {
        name: Variant("o" if name in ("Adapter", "Device", "Service") else SIGNATURES[type(value)], value)
        for name, value in properties.items()
    }


def _path(band: Band, handle: int | None = None) -> str:
    device = f"{ADAPTER}/dev_{band.address.replace(':', '_')}"
    # BlueZ names a characteristic by its declaration, one handle before its value.
    return device if handle is None else f"{device}/service0001/char{handle - 1:04x}"


class BlueZ(Radio):
    def __init__(
        self, bus_address: str, bands: Iterable[Band], *, adapter: bool = True, powered: bool = True
    ) -> None:
        self._address, self._adapter, self._powered = bus_address, adapter, powered
        self._discovering = False
        # By path: the two ends of each socket that AcquireNotify has handed out.
        self._acquired: dict[str, tuple[socket.socket, socket.socket]] = {}
        super().__init__(bands)

    async def _start(self) -> None:
        self._bus = await MessageBus(bus_address=self._address, negotiate_unix_fd=True).connect()
        self._bus.add_message_handler(self._answer)
        await self._bus.request_name("org.bluez")

    async def _stop(self) -> None:
        self._release(ADAPTER)
        self._bus.disconnect()
        await self._bus.wait_for_disconnect()

    def _advertise(self, band: Band) -> None:
        if self._discovering:
            self._changed(_path(band), DEVICE_1, RSSI=-60)

    def _drop(self, band: Band) -> None:
        if band.deliver:
            band.disconnect()
            self._release(_path(band))
            self._changed(_path(band), DEVICE_1, Connected=False, ServicesResolved=False)

    def _deliver(self, band: Band, handle: int, payload: bytes) -> None:
        if ends := self._acquired.get(_path(band, handle)):
            with suppress(BlockingIOError):
                ends[0].send(payload)
        else:
            self._changed(_path(band, handle), CHARACTERISTIC_1, Value=payload)

    def _acquire(self, call: Message) -> Message:
        """A socket for one characteristic. Nothing keeps its packets in order with another's."""
        ends = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET | socket.SOCK_NONBLOCK)
        self._acquired[str(call.path)] = ends
        return Message.new_method_return(call, "hq", [0, MTU], [ends[1].fileno()])

    def _release(self, under: str) -> None:
        for path in [path for path in self._acquired if path.startswith(under)]:
            for end in self._acquired.pop(path):
                end.close()

    def _changed(self, path: str, interface: str, **properties: Any) -> None:
        body = [interface, _variants(**properties), []]
        self._bus.send(
            Message.new_signal(path, "org.freedesktop.DBus.Properties", "PropertiesChanged", "sa{sv}as", body)
        )

    def _answer(self, call: Message) -> Message | None:
        if call.message_type != MessageType.METHOD_CALL:
            return None
        if call.member == "GetManagedObjects":
            return Message.new_method_return(
                call, "a{oa{sa{sv}}}", [self._objects() if self._adapter else {}]
            )
        if call.path == ADAPTER:
            self._discovering = {"StartDiscovery": True, "StopDiscovery": False}.get(
                str(call.member), self._discovering
            )
            return Message.new_method_return(call)
        band = next(band for band in self.bands if str(call.path).startswith(_path(band)))
        if call.member == "Disconnect":
            self._drop(band)
        elif call.member == "Connect" and band.in_range:
            band.connect(partial(self._deliver, band))
            self._changed(_path(band), DEVICE_1, Connected=True, ServicesResolved=True)
        elif not band.deliver:
            return Message.new_error(call, "org.bluez.Error.Failed", "Not connected")
        elif call.member == "ReadValue":
            return Message.new_method_return(call, "ay", [band.values[_handle(call)]])
        elif call.member in ("StartNotify", "AcquireNotify"):
            band.subscribed.add(_handle(call))
            if call.member == "AcquireNotify":
                return self._acquire(call)
        elif (
            call.member == "WriteValue"
            and _handle(call) == COMMAND
            and call.body[1]["type"].value == "request"
        ):
            band.command(bytes(call.body[0]))
        return Message.new_method_return(call)

    def _objects(self) -> dict[str, dict[str, dict[str, Variant]]]:
        objects = {ADAPTER: {ADAPTER_1: _variants(Powered=self._powered, Roles=["central"])}}
        for band in self.bands:
            device, service, linked = _path(band), f"{_path(band)}/service0001", bool(band.deliver)
            names = {"Address": band.address, "Name": band.name, "Alias": band.name, "Adapter": ADAPTER}
            state = {"Connected": linked, "ServicesResolved": linked, "Paired": False}
            objects[device] = {DEVICE_1: _variants(**names, **state, UUIDs=[MYO_UUID.format("0001")])}
            objects[service] = {
                "org.bluez.GattService1": _variants(UUID=MYO_UUID.format("0001"), Device=device)
            }
            for handle, (uuid, flags) in CHARACTERISTICS.items():
                properties = _variants(UUID=uuid, Service=service, Flags=flags, Value=b"")
                if "notify" in flags:
                    properties |= _variants(NotifyAcquired=_path(band, handle) in self._acquired)
                objects[_path(band, handle)] = {CHARACTERISTIC_1: properties}
        return objects


def _handle(call: Message) -> int:
    return int(str(call.path)[-4:], 16) + 1
