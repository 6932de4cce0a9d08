"""HID devices that real hidapi finds and reads, in processes started with `Usb.environment`."""

import shutil
import socket
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from emotiv_driver.testing.reports import SERIAL

POLL_S = 0.05
BUFFER_BYTES = 2**20  # so that at least 64 reports can wait, as in the kernel
PRODUCT = "Receiver Dongle L01"


def build_shim(library: Path) -> None:
    source = Path(__file__).with_name("hidraw_shim.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source, "-ldl"], check=True)


class Interface:
    """One /dev/hidrawN."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / "node"
        self._listener = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self._listener.bind(str(self.path))
        self._listener.listen()
        self._listener.settimeout(POLL_S)
        self._stopping = threading.Event()
        self._sender: threading.Thread | None = None
        self._reader: socket.socket | None = None

    def play(self, reports: Iterable[bytes], rate: float) -> None:
        """Send in the background, from when the device is opened. What was playing stops."""
        self.switch_off()
        self._stopping.clear()
        self._sender = threading.Thread(target=self._send, args=(reports, rate), daemon=True)
        self._sender.start()

    def wait(self) -> None:
        if self._sender:
            self._sender.join()

    def switch_off(self) -> None:
        self._stopping.set()
        self.wait()

    def unplug(self) -> None:
        self.switch_off()
        shutil.rmtree(self.path.parent, ignore_errors=True)
        self._listener.close()
        if self._reader:
            self._reader.close()

    def _send(self, reports: Iterable[bytes], rate: float) -> None:
        due = time.monotonic()
        for report in reports:
            due += 1 / rate
            if self._stopping.wait(max(0, due - time.monotonic())):
                return
            while not (self._deliver(report) or self._stopping.is_set()):
                due = time.monotonic()

    def _deliver(self, report: bytes) -> bool:
        with suppress(TimeoutError):
            if self._reader is None:
                self._reader = self._listener.accept()[0]
                self._reader.settimeout(POLL_S)
                self._reader.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, BUFFER_BYTES)
            try:
                return bool(self._reader.send(report))
            except ConnectionError:
                self._reader.close()
                self._reader = None
        return False


class Usb:
    def __init__(self, shim: Path) -> None:
        self._root = Path(tempfile.mkdtemp())  # short, because a socket's path has to be
        self._numbers = count()
        self._interfaces: list[Interface] = []
        self.environment = {"LD_PRELOAD": str(shim), "HEED_FAKE_HID": str(self._root)}

    def plug_receiver(
        self, serial: str = SERIAL, firmware: int | None = None, permitted: bool = True
    ) -> Interface:
        """Both interfaces appear. Returns the one with the EEG."""
        for number in (0, 1):
            folder = self._root / f"hidraw{next(self._numbers)}"
            folder.mkdir()
            (folder / "device").symlink_to(".")
            self._interfaces.append(Interface(folder))
            self._interfaces[-1].path.chmod(0o660 if permitted else 0)
            (folder / "bInterfaceNumber").write_text(f"{number:02x}")
            (folder / "product").write_text(PRODUCT)
            if firmware is not None:
                (folder / "feature").write_bytes(b"\x00\x20\x06\xff" + firmware.to_bytes(2, "big") + bytes(3))
            # Last, because hidapi passes over a device without it.
            uevent = f"HID_ID=0003:00001234:0000ED02\nHID_NAME={PRODUCT}\nHID_UNIQ={serial}\n"
            (folder / "uevent").write_text(uevent)
        return self._interfaces[-1]

    def unplug_all(self) -> None:
        while self._interfaces:
            self._interfaces.pop().unplug()

    def close(self) -> None:
        self.unplug_all()
        shutil.rmtree(self._root)
