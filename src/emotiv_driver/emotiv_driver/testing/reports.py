"""Reports as a headset would send them, for the keys and modes of which no capture is public."""

import struct
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from Cryptodome.Cipher import AES

from emotiv_driver.keys import KEYS

SERIAL = "UD20200102030A7Z"
WORN_14, WORN_16 = 450, 3450  # the contact quality of real headsets that sit well


def report_14(
    first_byte: int, counts: Sequence[int], quality: int, gyro: tuple[int, int] = (1650, 1680)
) -> bytes:
    bits = "".join(f"{field:014b}" for field in (*counts[:7], quality, 0, *counts[7:]))
    x, y = gyro
    return bytes([first_byte, *int(bits, 2).to_bytes(28, "big"), x >> 4, y >> 4, (x & 15) << 4 | y & 15])


def report_16(counter: int, counts: Sequence[int], quality: int) -> bytes:
    return struct.pack("<BB15H", counter, 0x10, *counts[:7], quality, *counts[7:])


def plain_reports(cycle: int, quality: int | None = None, battery: int = 240) -> Iterator[bytes]:
    """Without end. Channel i of report n is 8000 + 100 i + n % 1000. A cycle of 129 is the 14-bit layout."""
    if quality is None:
        quality = WORN_14 if cycle == 129 else WORN_16
    for number in count():
        counter, is_last = number % cycle, number % cycle == cycle - 1
        counts = [8000 + 100 * channel + number % 1000 for channel in range(14)]
        if cycle == 129:
            yield report_14(battery if is_last else counter, counts, quality)
        else:
            yield report_16(counter, counts, battery if is_last else quality)


def encrypted(reports: Iterable[bytes], key_name: str, serial: str = SERIAL) -> Iterator[bytes]:
    key = next(key for key in KEYS if key.name == key_name)
    aes = AES.new(key.secret(serial), AES.MODE_ECB)
    return (bytes(byte ^ key.mask for byte in aes.encrypt(report)) for report in reports)
