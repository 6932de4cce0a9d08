"""The messages of any topic of a bag, MCAP or sqlite3, finished or not. It needs no ROS."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from rosbags.interfaces import Connection
from rosbags.rosbag2 import Reader
from rosbags.typesys import Stores, get_typestore
from rosbags.typesys.store import Typestore

from heed_node.errors import HeedError
from heed_recordings.bags import METADATA, storage_files
from heed_recordings.bags.definitions import installed_definition, typestore
from heed_recordings.bags.unfinished import Mended, is_unfinished

NANOSECONDS = 10**9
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
    def __init__(self, path: Path, parts: list[Reader]) -> None:
        self.path = path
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
                message = self._store(connection).deserialize_cdr(data, connection.msgtype)
            except HeedError:
                raise
            except Exception as error:
                raise _damaged(f"{self.path}, topic {connection.topic}", error) from error
            yield Entry(connection.topic, nanoseconds / NANOSECONDS, message)

    def raw(self, *topics: str) -> Iterator[tuple[Connection, int, bytes]]:
        for part in self._parts:
            if connections := [each for each in part.connections if each.topic in topics]:
                try:
                    yield from part.messages(connections)
                except Exception as error:
                    raise _damaged(self.path, error) from error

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
    """`path` is a bag's folder, or one .mcap or .db3 file."""
    path = Path(path)
    with ExitStack() as stack:
        try:
            parts = [stack.enter_context(Reader(source)) for source in _sources(path)]
        except Exception as error:
            raise _damaged(path, error) from error
        yield Bag(path, parts)


def _sources(path: Path) -> list[Any]:
    files = storage_files(path)
    unfinished = [file for file in files if is_unfinished(file)]
    if unfinished:
        logger.warning("%s: ends abruptly; reading it up to that point.", unfinished[0])
    elif not files or (path / METADATA).is_file():
        return [path]
    return [Mended(file) if file in unfinished else file for file in files]


def _damaged(where: object, error: Exception) -> HeedError:
    """The library and its decompressors raise many kinds of error on a damaged file."""
    if isinstance(error, OSError) and error.strerror:
        return HeedError(f"{where}: cannot be read: {error.strerror}.")
    cause = " ".join(str(error).split())[:160].rstrip(".") or type(error).__name__
    return HeedError(f"{where}: is not a sound ROS 2 bag ({cause}). Copy it again.")
