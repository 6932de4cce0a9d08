"""From the drone's video datagrams to whole H.264 frames, for whoever decodes them elsewhere."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tello_bridge.decoder import FULL_DATAGRAM

START_CODE = b"\x00\x00\x00\x01"
UNIT = re.compile(b"\x00\x00\x01(.)", re.DOTALL)
SLICE, KEY_SLICE, SEQUENCE_PARAMETERS = 1, 5, 7
LARGEST_FRAME = 1 << 20  # the drone's key frames take some tens of kilobytes


class Frame(NamedTuple):
    data: bytes  # Annex B
    key: bool  # a decoder can start here


class Framer:
    """The parameter sets come in datagrams of their own, and leave with the picture that follows them."""

    def __init__(self) -> None:
        self._pieces = bytearray()
        self._units: set[int] = set()

    def feed(self, datagram: bytes) -> Iterator[Frame]:
        if datagram.startswith(START_CODE):
            yield from self._finish()  # one that filled its last datagram, or lost it
        elif not self._pieces:
            return  # the rest of a frame whose start was lost
        self._pieces += datagram
        self._units |= {header[0] & 0x1F for header in UNIT.findall(datagram)}
        if len(self._pieces) > LARGEST_FRAME:
            self._pieces, self._units = bytearray(), set()
        elif len(datagram) < FULL_DATAGRAM:
            yield from self._finish()

    def _finish(self) -> Iterator[Frame]:
        if self._units & {SLICE, KEY_SLICE}:
            frame = Frame(bytes(self._pieces), self._units >= {SEQUENCE_PARAMETERS, KEY_SLICE})
            self._pieces, self._units = bytearray(), set()
            yield frame
