"""The messages of any topic of a bag, MCAP, sqlite3 or ROS 1, finished or not. It needs no ROS."""

import logging
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from rosbags import rosbag1
from rosbags.interfaces import Connection
from rosbags.rosbag2 import Reader, storage_mcap
from rosbags.typesys import Stores, get_typestore
from rosbags.typesys.store import Typestore

from heed_node.errors import HeedError
from heed_recordings import _packing
from heed_recordings.bags import METADATA, storage_files
from heed_recordings.bags.definitions import installed_definition, typestore
from heed_recordings.bags.unfinished import Mended, is_unfinished

NANOSECONDS = 10**9
_ROS1_MAGIC = b"#ROSBAG "
_PACKED = re.compile(rb"compression_mode\W+(message|file)\b", re.IGNORECASE)
_LISTED = re.compile(rb"_\d{1,6}\.(?:mcap|db3)")
# Bags from before Iron hold no definitions. This is the one that the ros_myo drivers share.
EMG_ARRAY, EMG_ARRAY_DEFINITION = "/EmgArray", "int16[] data"

logger = logging.getLogger(__name__)


class Entry(NamedTuple):
    topic: str
    time: float  # when it was recorded, s
    message: Any  # the fields of the ROS message; numeric arrays are NumPy's


def stamp_of(message: Any) -> float:
    return message.header.stamp.sec + message.header.stamp.nanosec / NANOSECONDS


class Bag:
    def __init__(self, path: Path, parts: list[Any]) -> None:
        self.path = path
        self.is_ros1 = any(isinstance(part, rosbag1.Reader) for part in parts)
        self._budget = _packing.Budget(path)
        self._parts = parts
        self._stores: dict[str, Typestore] = {}
        connections = (connection for part in parts for connection in part.connections)
        self.topics = {each.topic: each.msgtype for each in connections if each.msgcount}  # name: type

    def find(self, relative: str) -> str | None:
        """The full name of a topic such as supervisor/state, in the outermost namespace that has it."""
        return min((name for name in self.topics if name.endswith(f"/{relative}")), key=len, default=None)

    def messages(self, *topics: str) -> Iterator[Entry]:
        """The messages of these topics, by full name, in the order of recording."""
        for connection, nanoseconds, data in self.raw(*topics):
            try:
                store = self._store(connection)
                decode = store.deserialize_ros1 if self.is_ros1 else store.deserialize_cdr
                message = decode(data, connection.msgtype)
            except Exception as error:
                raise _damaged(f"{self.path}, topic {connection.topic}", error, self.is_ros1) from error
            yield Entry(connection.topic, nanoseconds / NANOSECONDS, message)

    def raw(self, *topics: str) -> Iterator[tuple[Connection, int, bytes]]:
        for part in self._parts:
            if connections := [each for each in part.connections if each.topic in topics]:
                try:
                    for connection, nanoseconds, data in part.messages(connections):
                        is_packed = not self.is_ros1 and data[:4] == _packing.ZSTD_MAGIC
                        yield (
                            connection,
                            nanoseconds,
                            self._budget.unpack("zstd", data) if is_packed else data,
                        )
                except Exception as error:
                    raise _damaged(self.path, error, self.is_ros1) from error

    def definition(self, connection: Connection) -> str:
        kind = connection.msgtype
        if connection.msgdef.data.strip():
            return connection.msgdef.data
        if kind in (standard := get_typestore(Stores.ROS2_HUMBLE)).types:
            return standard.generate_msgdef(kind, ros_version=2)[0]
        try:
            return installed_definition(kind)
        except (LookupError, ImportError) as error:
            if kind.endswith(EMG_ARRAY):
                return EMG_ARRAY_DEFINITION
            raise HeedError(
                f"{self.path}: does not define {kind}, the type of {connection.topic}. "
                "Source the workspace that has it."
            ) from error

    def _store(self, connection: Connection) -> Typestore:
        if connection.msgtype not in self._stores:
            self._stores[connection.msgtype] = typestore(connection.msgtype, self.definition(connection))
        return self._stores[connection.msgtype]


@contextmanager
def open_bag(path: Path | str) -> Iterator[Bag]:
    """`path` is a bag's folder, or one .mcap or .db3 file, perhaps in zstd, or a ROS 1 bag."""
    path = Path(path)
    is_ros1 = False
    with ExitStack() as stack:
        try:
            is_ros1 = path.is_file() and _packing.head_of(path, len(_ROS1_MAGIC)) == (_ROS1_MAGIC, False)
            stack.enter_context(_bounded_chunks(path))
            readers = [rosbag1.Reader(path)] if is_ros1 else [*map(Reader, _sources(path, stack))]
            parts = [stack.enter_context(reader) for reader in readers]
        except Exception as error:
            raise _damaged(path, error, is_ros1) from error
        yield Bag(path, parts)


def _sources(path: Path, stack: ExitStack) -> list[Any]:
    """rosbags would unpack a compressed bag without limit, so it is given the files instead."""
    stored = storage_files(path)
    files = [
        stack.enter_context(_packing.unpacked(file, "zstd", file.stem)) if file.suffix == ".zstd" else file
        for file in stored
    ]
    unfinished = [file for file in files if is_unfinished(file)]
    if unfinished:
        logger.warning("%s: ends abruptly; reading it up to that point.", stored[files.index(unfinished[0])])
    elif not files or ((path / METADATA).is_file() and not _is_packed(path, stored)):
        return [path]
    return [Mended(file) if file in unfinished else file for file in files]


def _is_packed(folder: Path, stored: list[Path]) -> bool:
    """Also refuses a bag that lacks one of the files which its metadata lists."""
    with (folder / METADATA).open("rb") as file:
        metadata = file.read(_packing.FIRST_CREDIT)
    if not _PACKED.search(metadata):
        return any(file.suffix == ".zstd" for file in stored)
    have = {os.fsencode(file.name.removesuffix(".zstd")) for file in stored}
    for listed in _LISTED.findall(metadata):
        if not any(name.endswith(listed) for name in have):
            raise HeedError(f"{folder}: lacks its part ending in {listed.decode()}. Copy it again.")
    return True


@contextmanager
def _bounded_chunks(path: Path) -> Iterator[None]:
    """rosbags unpacks a chunk whole, however large, and has no setting for that."""
    budget = _packing.Budget(path, _packing.MOST_CREDIT)
    tables: list[dict[str, Any]] = [storage_mcap.DECOMPRESSORS, rosbag1.reader.decompressors]
    before = [dict(table) for table in tables]
    for table in tables:
        table.update(
            {codec: partial(budget.unpack, codec) for codec in table.keys() & {"zstd", "lz4", "bz2"}}
        )
    try:
        yield
    finally:
        for table, original in zip(tables, before, strict=True):
            table.update(original)


def _damaged(where: object, error: Exception, is_ros1: bool) -> HeedError:
    """The library and its decompressors raise many kinds of error on a damaged file."""
    if isinstance(error, HeedError):
        return HeedError(*error.args)
    if isinstance(error, OSError) and error.strerror:
        return HeedError(f"{where}: cannot be read: {error.strerror}.")
    cause = " ".join(str(error).split())[:160].rstrip(".") or type(error).__name__
    if isinstance(error, MemoryError):
        cause = "a record claims a length that no memory holds"
    if "reindex" in cause:
        return HeedError(f"{where}: is a ROS 1 bag that was never closed. Mend it with `rosbag reindex`.")
    return HeedError(
        f"{where}: is not a sound {'ROS 1' if is_ros1 else 'ROS 2'} bag ({cause}). Copy it again."
    )
