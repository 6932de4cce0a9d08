"""ROS 2 bags. This module is light, so that a folder can be told from a bag without loading rosbags."""

import re
from pathlib import Path

METADATA = "metadata.yaml"
STORAGE_SUFFIXES = (".mcap", ".db3")
STREAM_TABLE = re.compile(r"(emg|mmg|imu|eeg)\.csv(\.gz)?", re.IGNORECASE)
_PACKED = ".zstd"  # ends the name of a storage file that is compressed whole
_BESIDE_TABLES = re.compile(r"labels\.csv(\.gz)?|recording\.json", re.IGNORECASE)
SUFFIX = ".rosbag2"  # of new bags: rosbags' AnyReader takes whatever ends in .bag for a ROS 1 file
_PILOT_TOPIC = "recorder/pilot"
CUE_TOPIC, SIMULATED_TOPIC = "cue", "sim/pilot"


def is_bag(path: Path) -> bool:
    """Half of a bag is enough, except in a recording folder, where it is somebody's notes or a stray file."""
    try:
        halves = path.exists() and bool(storage_files(path)), (path / METADATA).is_file()
        return all(halves) if has_tables(path) else any(halves)
    except OSError:  # whoever goes on to read it says why it cannot be
        return False


def has_tables(path: Path) -> bool:
    return path.is_dir() and any(STREAM_TABLE.fullmatch(file.name) for file in path.iterdir())


def is_users_own(entry: Path) -> bool:
    """Whether something in the folder of a recording is no part of it, such as notes."""
    if is_bag(entry.parent):
        return entry.name not in (METADATA, f".{METADATA}") and not _is_storage(entry)
    return not (STREAM_TABLE.fullmatch(entry.name) or _BESIDE_TABLES.fullmatch(entry.name))


def storage_files(path: Path) -> list[Path]:
    """In the order of a split bag, whose files end in _0, _1 ... _10."""
    files = path.iterdir() if path.is_dir() else [path]
    found = {file for file in files if _is_storage(file)}
    copies = {file.with_name(file.name + _PACKED) for file in found}  # left behind by whoever unpacked them
    return sorted(found - copies, key=lambda file: (len(file.name), file.name))


def _is_storage(file: Path) -> bool:
    return file.name.removesuffix(_PACKED).endswith(STORAGE_SUFFIXES)
