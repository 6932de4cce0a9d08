"""Find and open the dongle's serial port, and say why that cannot be done."""

import errno
import termios

import serial
from serial.tools import list_ports

from heed_node.errors import HeedError

USB_ID = (0x2458, 0x0001)
WRITE_TIMEOUT_S = 1.0
NO_DONGLE = "no Myo dongle is plugged in. Plug it into a USB port."


def open_dongle(port: str) -> serial.Serial:
    """With several dongles plugged in, the first that is free."""
    ports = [port] if port else sorted(p.device for p in list_ports.comports() if (p.vid, p.pid) == USB_ID)
    failures = []
    for path in ports:
        try:
            return serial.Serial(path, timeout=0, write_timeout=WRITE_TIMEOUT_S, exclusive=True)
        except (OSError, termios.error) as error:
            failures.append(f"{path}: {_why_closed(OSError(*error.args))}")
    raise HeedError(" ".join(failures) or NO_DONGLE)


def _why_closed(error: OSError) -> str:
    if error.errno == errno.ENOENT:
        return NO_DONGLE
    if error.errno in (errno.EACCES, errno.EPERM):
        return "no permission to open the Myo dongle. Run `sudo usermod -aG dialout $USER` and log in again."
    if error.errno in (errno.EBUSY, errno.EAGAIN):
        return "the Myo dongle is busy. Close the program that holds it: another driver, or ModemManager."
    return f"cannot be opened as a serial port ({error}). Replug the Myo dongle, or check `port`."
