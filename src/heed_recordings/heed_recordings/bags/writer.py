"""Write a rosbag2 MCAP bag that stays readable if its writer is killed."""

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from rosbags.interfaces import (
    Connection,
    Qos,
    QosDurability,
    QosHistory,
    QosLiveliness,
    QosReliability,
    QosTime,
)
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.rosbag2.metadata import dump_qos_v8

from heed_recordings.bags import METADATA
from heed_recordings.bags.definitions import installed_definition, typestore
from heed_recordings.bags.unfinished import ENDING
from heed_recordings.private import owner_only

FOR_EVER = QosTime(9223372036, 854775807)


def offered_qos(*, reliable: bool = True, latched: bool = False) -> Qos:
    """What `ros2 bag play` will offer on a topic."""
    return Qos(
        history=QosHistory.KEEP_LAST,
        depth=1 if latched else 100,
        reliability=QosReliability.RELIABLE if reliable else QosReliability.BEST_EFFORT,
        durability=QosDurability.TRANSIENT_LOCAL if latched else QosDurability.VOLATILE,
        deadline=FOR_EVER,
        lifespan=FOR_EVER,
        liveliness=QosLiveliness.AUTOMATIC,
        liveliness_lease_duration=FOR_EVER,
        avoid_ros_namespace_conventions=False,
    )


class BagWriter:
    """Makes the folder `path`. Failures are OSErrors."""

    def __init__(self, path: Path) -> None:
        # Version 9 spells QoS in a way that Humble cannot parse; every later ROS reads 8.
        self._writer = Writer(path, version=8, storage_plugin=StoragePlugin.MCAP)
        self._writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
        with owner_only():
            self._writer.open()
        self._storage: Any = self._writer.storage
        self._connections: dict[str, Connection] = {}
        self._descriptions: list[dict[str, str]] = []

    def __contains__(self, topic: str) -> bool:
        return topic in self._connections

    def add_topic(self, topic: str, kind: str, offered: Sequence[Qos], definition: str = "") -> None:
        definition = definition or installed_definition(kind)
        digest = typestore(kind, definition).hash_rihs01(kind)
        self._connections[topic] = self._writer.add_connection(
            topic, kind, msgdef=definition, rihs01=digest, offered_qos_profiles=offered
        )
        self._descriptions.append(
            {
                "name": topic,
                "type": kind,
                "serialization_format": "cdr",
                "offered_qos_profiles": dump_qos_v8(list(offered)),
                "type_description_hash": digest,
            }
        )

    def write(self, topic: str, nanoseconds: int, data: bytes) -> None:
        # A bag without its index can only be read in file order, so that must be the order of time.
        self._writer.write(self._connections[topic], max(nanoseconds, self._writer.max_timestamp), data)

    def checkpoint(self) -> None:
        """Leave a whole bag on disk, lacking only its index. The next write goes over its ending."""
        if self._storage.chunk.msgs:
            self._storage.close_chunk()
        self._storage.bio.write(ENDING)
        self._storage.bio.flush()
        self._storage.bio.seek(-len(ENDING), os.SEEK_CUR)
        draft = self._writer.path / f".{METADATA}"
        with owner_only():
            # JSON is YAML too, and far cheaper to write several times a second.
            draft.write_text(json.dumps({"rosbag2_bagfile_information": self._metadata()}, indent=1))
        draft.replace(self._writer.metapath)

    def close(self) -> None:
        with owner_only():
            self._writer.close()

    def abandon(self) -> None:
        """After a failed write. What reached the disk stays readable."""
        with suppress(OSError):
            self._writer.abort()

    def _metadata(self) -> dict[str, object]:
        writer, name = self._writer, self._storage.path.name
        start = min(writer.min_timestamp, writer.max_timestamp)
        extent = {
            "starting_time": {"nanoseconds_since_epoch": start},
            "duration": {"nanoseconds": writer.max_timestamp - start},
            "message_count": sum(writer.counts.values()),
        }
        topics = zip(self._descriptions, writer.counts.values(), strict=True)
        return {
            "version": writer.version,
            "storage_identifier": "mcap",
            "relative_file_paths": [name],
            "files": [{"path": name, **extent}],
            **extent,
            "topics_with_message_count": [{"topic_metadata": d, "message_count": n} for d, n in topics],
            "compression_format": "",
            "compression_mode": "",
            "custom_data": None,
            "ros_distro": "rosbags",
        }
