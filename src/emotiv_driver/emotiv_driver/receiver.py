"""Find and read Emotiv's USB receiver, through hidapi."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

# hidapi's other module, `hid`, goes through libusb, which takes the device away from the kernel.
import hidraw

from emotiv_driver.keys import SERIAL_ENDING
from emotiv_driver.settings import Settings
from heed_node.errors import HeedError

USB_IDS = ((0x1234, 0xED02), (0x21A1, 0x0001))
DATA_INTERFACE = 1
CABLED_PRODUCT = "EPOC+"  # the headset itself on its cable: the same ids, but no EEG
LONGEST_REPORT = 64
READ_TIMEOUT_MS = 100
FIRMWARE_MARK = b"\x06\xff"
UDEV_RULE = "70-heed-emotiv.rules"


@dataclass(frozen=True)
class Port:
    path: str
    serial: str


def choose_port(devices: Sequence[Mapping[str, Any]], settings: Settings) -> Port:
    """Pick from what `hidraw.enumerate` lists. Names differ between receivers, so ids decide."""
    serials = {os.fsdecode(device["path"]): device["serial_number"] for device in devices}
    path = settings.path or _only_receiver(devices)
    if settings.path and not os.path.lexists(path):
        raise HeedError(f"{path}: there is no such device. Plug the receiver in, or leave `path` empty.")
    # Debian's hidapi crashes on opening anything but a HID device.
    if (own_serial := serials.get(os.path.realpath(path), serials.get(path))) is None:
        raise HeedError(f"{path}: this is not a HID device. Set `path` to the receiver's /dev/hidraw node.")
    serial = settings.serial or own_serial
    if len(serial) < SERIAL_ENDING:
        raise HeedError(
            f"{path}: the receiver gives no serial number. Set emotiv_driver's `serial` parameter."
        )
    return Port(path, serial)


def _only_receiver(devices: Sequence[Mapping[str, Any]]) -> str:
    emotiv = [device for device in devices if (device["vendor_id"], device["product_id"]) in USB_IDS]
    radios = [device for device in emotiv if device["product_string"] != CABLED_PRODUCT]
    found = {
        os.fsdecode(device["path"]): device["serial_number"]
        for device in radios
        if device["interface_number"] == DATA_INTERFACE
    }
    if len(found) > 1:
        listed = ", ".join(f"{path} ({serial})" for path, serial in sorted(found.items()))
        raise HeedError(
            f"several Emotiv receivers are plugged in: {listed}. Set emotiv_driver's `path` to one."
        )
    if found:
        return next(iter(found))
    if emotiv and not radios:
        raise HeedError(
            "the Emotiv headset sends no EEG over its cable. Unplug it, and plug in its USB receiver."
        )
    raise HeedError("no Emotiv receiver is plugged in. Plug it into a USB port.")


class Receiver:
    def __init__(self, settings: Settings) -> None:
        self.port = choose_port(hidraw.enumerate(), settings)
        self._device = hidraw.device()
        try:
            self._device.open_path(os.fsencode(self.port.path))
        except OSError as error:
            raise HeedError(f"{self.port.path}: {_why_closed(self.port.path)}") from error

    def read(self) -> bytes:
        """The next report, or nothing after a short wait: a headset that is off is merely silent."""
        try:
            return bytes(self._device.read(LONGEST_REPORT, READ_TIMEOUT_MS))
        except OSError as error:
            raise HeedError(
                f"{self.port.path}: the Emotiv receiver was unplugged. Plug it back in."
            ) from error

    def firmware(self) -> int | None:
        try:
            return firmware_in(bytes(self._device.get_feature_report(0, LONGEST_REPORT)))
        except OSError:
            return None

    def close(self) -> None:
        self._device.close()


def firmware_in(feature_report: bytes) -> int | None:
    number = feature_report.partition(FIRMWARE_MARK)[2][:2]
    return int.from_bytes(number, "big") if len(number) == 2 else None


def _why_closed(path: str) -> str:
    """hidapi says only that it failed."""
    try:
        os.close(os.open(path, os.O_RDWR | os.O_NONBLOCK | os.O_NOCTTY))
    except PermissionError:
        return (
            f"no permission to open the Emotiv receiver. Copy {UDEV_RULE} to /etc/udev/rules.d "
            "(see docs/hardware.md) and replug it; there is no need to run as root."
        )
    except OSError as error:
        return f"the Emotiv receiver cannot be opened: {error.strerror}. Replug it."
    return "hidapi cannot open the Emotiv receiver. Replug it."
