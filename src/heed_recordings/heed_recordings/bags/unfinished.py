"""Open an MCAP file whose writer never closed it, as far as its last whole record."""

import io
import os
import struct
from pathlib import Path
from typing import Any

MAGIC = b"\x89MCAP0\r\n"
RECORD_HEAD = struct.Struct("<BQ")  # opcode, length
DATA_OPCODES = {0x01, 0x03, 0x04, 0x05, 0x06, 0x07, 0x09, 0x0C}
# The records Data End and Footer, which says that there is no index.
ENDING = RECORD_HEAD.pack(0x0F, 4) + bytes(4) + RECORD_HEAD.pack(0x02, 20) + bytes(20) + MAGIC


def is_unfinished(path: Path) -> bool:
    with path.open("rb") as file:
        if file.read(len(MAGIC)) != MAGIC:
            return False
        file.seek(-len(MAGIC), os.SEEK_END)
        return file.read() != MAGIC


class Mended:
    """Stands in for the path of an unfinished file, and shows it with a proper ending."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def __getattr__(self, name: str) -> Any:
        return getattr(self._path, name)

    def open(self, _mode: str) -> io.BufferedReader:
        return io.BufferedReader(_MendedFile(self._path))


class _MendedFile(io.RawIOBase):
    def __init__(self, path: Path) -> None:
        self._file = path.open("rb", buffering=0)
        self._cut = self._end_of_whole_records()
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        origins = {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._cut + len(ENDING)}
        self._position = origins[whence] + offset
        return self._position

    def readinto(self, buffer: Any, /) -> int:
        if self._position < self._cut:
            data = os.pread(self._file.fileno(), min(len(buffer), self._cut - self._position), self._position)
        else:
            data = ENDING[self._position - self._cut :][: len(buffer)]
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)

    def close(self) -> None:
        self._file.close()
        super().close()

    def _end_of_whole_records(self) -> int:
        size, position = os.fstat(self._file.fileno()).st_size, len(MAGIC)
        while len(head := os.pread(self._file.fileno(), RECORD_HEAD.size, position)) == RECORD_HEAD.size:
            opcode, length = RECORD_HEAD.unpack(head)
            if opcode not in DATA_OPCODES or position + RECORD_HEAD.size + length > size:
                break
            position += RECORD_HEAD.size + length
        return position
