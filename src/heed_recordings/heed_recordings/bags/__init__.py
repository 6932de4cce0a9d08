"""ROS 2 bags. This module is light, so that a folder can be told from a bag without loading rosbags."""

import re
from pathlib import Path

METADATA = "metadata.yaml"
STORAGE_SUFFIXES = (".mcap", ".db3")
STREAM_TABLE = re.compile(r"(emg|mmg|imu|eeg)\.csv(\.gz)?", re.IGNORECASE)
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


def storage_files(path: Path) -> list[Path]:
    """In the order of a split bag, whose files end in _0, _1 ... _10."""
    files = path.iterdir() if path.is_dir() else [path]
    return sorted((f for f in files if f.suffix in STORAGE_SUFFIXES), key=lambda f: (len(f.name), f.name))
