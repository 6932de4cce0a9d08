"""ROS 2 bags. This module is light, so that a folder can be told from a bag without loading rosbags."""

from pathlib import Path

METADATA = "metadata.yaml"
STORAGE_SUFFIXES = (".mcap", ".db3")
CUE_TOPIC, SIMULATED_TOPIC = "cue", "sim/pilot"
DISCARD = "discard"  # a cue that takes back the earlier cues in its span


def is_bag(path: Path) -> bool:
    return bool(storage_files(path)) or (path / METADATA).is_file()


def storage_files(path: Path) -> list[Path]:
    """In the order of a split bag, whose files end in _0, _1 ... _10."""
    files = path.iterdir() if path.is_dir() else [path]
    return sorted((f for f in files if f.suffix in STORAGE_SUFFIXES), key=lambda f: (len(f.name), f.name))
