"""The lines of a text file, however it was packed and encoded."""

import codecs
import gzip
import io
import zlib
from collections.abc import Generator
from pathlib import Path
from typing import IO

from heed_node.errors import HeedError
from heed_recordings import _packing, limits

BLOCK_CHARACTERS = 2**19
GZIP_MAGIC, MAX_PACKING = _packing.GZIP_MAGIC, _packing.MAX_PACKING
_SUSPECT_PACKING = 40
UNDECODABLE = "\N{REPLACEMENT CHARACTER}"
BYTE_ORDER_MARK = "\ufeff"
SPREADSHEET_MAGICS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def line_blocks(path: Path) -> Generator[tuple[int, list[str]], None, None]:
    """Blocks of lines, each with the number of its first.

    Bytes in an unnamed code page become UNDECODABLE: harmless in a title, and refused in a label.
    """
    try:
        limits.check_bytes(path, path.stat().st_size)
        with path.open("rb") as raw:
            binary = gzip.GzipFile(fileobj=raw) if raw.peek(2).startswith(GZIP_MAGIC) else raw
            encoding = _encoding(path, binary.peek(512)[:512])
            with io.TextIOWrapper(binary, encoding, errors="replace") as text:
                yield from _blocks(path, text, raw)
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise HeedError(f"{path}: is a damaged or incomplete gzip file. Copy it again.") from error
    except OSError as error:
        raise HeedError(f"{path}: cannot be read: {error.strerror}.") from error


def _encoding(path: Path, head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head.startswith(SPREADSHEET_MAGICS):
        raise HeedError(f"{path}: is a spreadsheet or an archive. Save it as CSV, or unpack it.")
    if b"\0" not in head:
        return "utf-8"
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes) > 0.7 * head.count(0) - 1:
            return encoding
    raise HeedError(
        f"{path}: is not text or a known format. If it is an Emotiv capture, use `heed convert --serial`."
    )


def _blocks(
    path: Path, text: io.TextIOWrapper, raw: IO[bytes]
) -> Generator[tuple[int, list[str]], None, None]:
    number, total, position = 1, 0, 0
    is_vetted = False
    while block := text.read(BLOCK_CHARACTERS):
        block += text.readline(limits.MAX_LINE_CHARACTERS + 1)
        total += len(block)
        limits.check_bytes(path, total)
        # Unpacking is far quicker than parsing, so a suspect file is first unpacked to its end.
        if (
            not is_vetted
            and len(block) > _SUSPECT_PACKING * (raw.tell() - position)
            and text.buffer is not raw
        ):
            _packing.vet(path, "gzip")
            is_vetted = True
        position = raw.tell()
        lines = block.replace(BYTE_ORDER_MARK, "").removesuffix("\n").split("\n")
        if len(longest := max(lines, key=len)) > limits.MAX_LINE_CHARACTERS:
            raise HeedError(
                f"{path}, line {number + lines.index(longest)}: is longer than the limit of "
                f"{limits.MAX_LINE_CHARACTERS} characters. A table has one sample a line."
            )
        yield number, lines
        number += len(lines)
