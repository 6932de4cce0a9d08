"""Heed's plain format: a folder with one CSV file for each stream, and one of labels."""

import csv
import json
import logging
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from heed_node import schema
from heed_node.documents import read_json
from heed_node.errors import HeedError
from heed_node.files import staged
from heed_recordings import cells
from heed_recordings.bags import is_users_own
from heed_recordings.columns import read_streams
from heed_recordings.hints import NO_HINTS, Hints
from heed_recordings.labels import write_labels
from heed_recordings.private import owner_only
from heed_recordings.tables import open_table
from signal_sync.streams import EEG, EMG, IMU, MMG, Recording, Stream

STREAMS = (EMG, MMG, IMU, EEG)
LABELS = "labels"
NOTES_FILE = "recording.json"
BLOCK_ROWS = 10_000
MOST_DECIMALS = 6

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Notes:
    """What the tables cannot say."""

    simulated: bool = False


def table_in(folder: Path, stem: str) -> Path | None:
    """The file `stem`.csv or `stem`.csv.gz, in any letter case."""
    names = (f"{stem}.csv".lower(), f"{stem}.csv.gz".lower())
    found = sorted(path for path in folder.iterdir() if path.name.lower() in names)
    if len(found) > 1:
        raise HeedError(f"{folder}: has both {found[0].name} and {found[1].name}. Remove one.")
    alike = (path for path in folder.iterdir() if path.name.lower().startswith(stem.lower().rstrip("s")))
    if not found and (stray := min(filter(Path.is_file, alike), default=None)):
        logger.warning("%s: is not read. To use it, save it as %s.csv.", stray, stem)
    return found[0] if found else None


def read_folder(folder: Path, hints: Hints = NO_HINTS) -> Recording:
    """The streams of a folder, without its labels."""
    streams: dict[str, Stream] = {}
    for name in STREAMS:
        if path := table_in(folder, name):
            own = replace(hints, trusting=True, rate=None if name == IMU else hints.rate)
            streams |= read_streams(open_table(path), [name], own)
    return Recording(streams, source=str(folder), simulated=_read_notes(folder / NOTES_FILE).simulated)


def write_folder(recording: Recording, destination: Path | str, force: bool = False) -> None:
    with staged(Path(destination), force=force, keep=is_users_own) as folder, owner_only():
        folder.mkdir()
        for name, stream in recording.streams.items():
            _write_stream(stream, folder / f"{name}.csv")
        if recording.labels:
            write_labels(recording.labels, folder / f"{LABELS}.csv")
        if recording.simulated:
            (folder / NOTES_FILE).write_text(json.dumps(asdict(Notes(simulated=True))) + "\n")


def _read_notes(path: Path) -> Notes:
    if not path.exists():
        return Notes()
    return schema.parse(Notes, read_json(path, "Correct it, or remove it."), str(path))


def _write_stream(stream: Stream, path: Path) -> None:
    row_format = ",".join(["%r", *map(_exact_format, stream.values.T)]) + "\n"
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(["time", *map(cells.as_text, stream.channels)])
        for first in range(0, len(stream), BLOCK_ROWS):
            block = stream[first : first + BLOCK_ROWS]
            file.write(row_format * len(block) % tuple(np.c_[block.times, block.values].ravel().tolist()))


def _exact_format(column: NDArray[np.float32]) -> str:
    """The fewest decimals from which every value is read back unchanged."""
    finite = column[np.isfinite(column)]
    for decimals in range(MOST_DECIMALS + 1):
        if np.array_equal(finite.astype(float).round(decimals).astype(np.float32), finite):
            return f"%.{decimals}f"
    return "%.9g"
