"""The AES keys that Emotiv's receivers derive from their serial number."""

from dataclasses import dataclass

from Cryptodome.Cipher import AES

from heed_node.errors import HeedError

SERIAL_ENDING = 4  # only this many characters go into a key


@dataclass(frozen=True)
class Key:
    name: str
    bits: int  # of a sample, in the reports that this key opens
    recipe: str  # sN is the Nth character from the serial's end; the rest is hexadecimal
    mask: int = 0  # is XORed into every byte on the wire
    gives_contact: bool = True

    def secret(self, serial: str) -> bytes:
        return bytes(
            ord(serial[-int(part[1])]) if part.startswith("s") else int(part, 16)
            for part in self.recipe.split()
        )


KEYS = (
    Key("A", 14, "s1 00 s2 54 s3 10 s4 42 s1 00 s2 48 s3 00 s4 50"),
    Key("B", 14, "s1 00 s2 48 s1 00 s2 54 s3 10 s4 42 s3 00 s4 50"),
    Key("B2", 14, "s1 00 s2 48 s3 00 s4 54 s1 10 s2 42 s3 00 s4 50"),
    Key("C", 14, "s1 00 s2 15 s3 00 s4 0C s3 00 s2 44 s1 00 s2 58"),
    Key("D", 16, "s1 s2 s2 s3 s3 s3 s2 s4 s1 s4 s2 s2 s4 s4 s2 s1"),
    Key("E", 16, "s2 s1 s2 s1 s3 s4 s3 s4 s4 s3 s4 s3 s1 s2 s1 s2"),
    Key("X", 16, "s1 s2 s4 s4 s2 s1 s2 s4 s1 s4 s3 s2 s1 s2 s2 s3", mask=0x55, gives_contact=False),
)


def checked_serial(serial: str) -> str:
    serial = serial.strip()
    if len(serial) < SERIAL_ENDING or not serial.isascii():
        raise HeedError(
            f"{serial!r} is not an Emotiv serial number. "
            f"Give the USB receiver's, such as SN201211154288GM, or its last {SERIAL_ENDING} characters."
        )
    return serial


class Cipher:
    def __init__(self, key: Key, serial: str) -> None:
        self.key = key
        self._aes = AES.new(key.secret(serial), AES.MODE_ECB)
        self._unmask = bytes(byte ^ key.mask for byte in range(256))

    def decrypt(self, reports: bytes) -> bytes:
        return self._aes.decrypt(reports.translate(self._unmask))
