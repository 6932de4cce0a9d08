"""Unpack compressed data, and stop as soon as it grows as no recording does."""

import bz2
import gzip
import io
import itertools
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from heed_node.errors import HeedError
from heed_recordings import limits

GZIP_MAGIC, ZSTD_MAGIC = b"\x1f\x8b", b"\x28\xb5\x2f\xfd"
MAX_PACKING = 200  # even a flat signal packs far worse than this, because its times differ
BLOCK_BYTES = 2**20
# What may be unpacked beyond that ratio: at the start, and however much was read before.
FIRST_CREDIT, MOST_CREDIT = 8 * 2**20, 64 * 2**20
MAX_CHUNK_BYTES = 256 * 2**20  # a bag's chunk is held in memory


class Budget:
    """One file's allowance, earned by the packed bytes read so far."""

    def __init__(self, where: object, credit: int = FIRST_CREDIT) -> None:
        self._where = where
        self._credit = credit

    def spend(self, packed: int, unpacked: int) -> None:
        self._credit = min(self._credit + MAX_PACKING * packed, MOST_CREDIT) - unpacked
        if self._credit < 0:
            raise HeedError(
                f"{self._where}: unpacks to over {MAX_PACKING} times its size, as no recording does. "
                "If it is sound, unpack it first."
            )

    def blocks(self, packed: IO[bytes], codec: str) -> Iterator[bytes]:
        position = packed.tell()
        opened = _opened(packed, codec)
        while block := self._read(opened, codec):
            self.spend(packed.tell() - position, len(block))
            position = packed.tell()
            yield block

    def unpack(self, codec: str, data: bytes, _stated_size: int = 0) -> bytes:
        whole = bytearray()
        for block in self.blocks(io.BytesIO(data), codec):
            whole += block
            if len(whole) > MAX_CHUNK_BYTES:
                raise HeedError(
                    f"{self._where}: has a chunk past the limit of {MAX_CHUNK_BYTES >> 20} MiB. "
                    "Copy the signals into a bag of their own."
                )
        return bytes(whole)

    def _read(self, opened: Any, codec: str) -> bytes:
        try:
            return opened.read(BLOCK_BYTES)
        except Exception as error:  # each codec has errors of its own
            if isinstance(error, OSError) and error.errno:
                raise
            message = f"{self._where}: is a damaged or incomplete {codec} file. Copy it again."
            raise HeedError(message) from error


@contextmanager
def unpacked(path: Path, codec: str, name: str) -> Iterator[Path]:
    """A temporary copy, for the libraries that need to seek."""
    with tempfile.TemporaryDirectory(prefix="heed-") as folder:
        copy = Path(folder, name)
        with path.open("rb") as packed, copy.open("wb") as file:
            for block in Budget(path).blocks(packed, codec):
                file.write(block)
                limits.check_bytes(path, file.tell())
        yield copy


def vet(path: Path, codec: str) -> None:
    """Refuses what `unpacked` would, and keeps nothing."""
    with path.open("rb") as packed:
        for total in itertools.accumulate(map(len, Budget(path).blocks(packed, codec))):
            limits.check_bytes(path, total)


def head_of(path: Path, count: int) -> tuple[bytes, bool]:
    """A file's first bytes, from within its gzip if it has one, and whether it has."""
    with path.open("rb") as file:
        if not file.peek(2).startswith(GZIP_MAGIC):
            return file.read(count), False
        try:
            return gzip.GzipFile(fileobj=file).read(count), True
        except (gzip.BadGzipFile, zlib.error, EOFError):  # whoever reads on says so
            return b"", True


def _opened(packed: IO[bytes], codec: str) -> Any:
    if codec == "gzip":
        return gzip.GzipFile(fileobj=packed)
    if codec == "bz2":
        return bz2.BZ2File(packed)
    # These two come with rosbags.
    if codec == "lz4":
        import lz4.frame

        return lz4.frame.LZ4FrameFile(packed)
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    return zstd.ZstdFile(packed)
