"""Read a recording from whatever it is kept in."""

from dataclasses import replace
from pathlib import Path

from heed_node.errors import HeedError
from heed_recordings import folder, limits
from heed_recordings.labels import read_labels
from signal_sync.streams import Recording


def read_recording(
    path: Path | str, *, labels: bool | Path = True, emg_topic: str = "", imu_topic: str = ""
) -> Recording:
    path = Path(path)
    if not path.is_dir():
        raise HeedError(f"{path}: there is no such file or folder.")
    recording = folder.read_folder(path)
    if not recording.streams:
        raise HeedError(f"{path}: has no signals.")
    limits.check_duration(path, recording.end - recording.start)
    table = labels if isinstance(labels, Path) else labels and folder.table_in(path, folder.LABELS)
    return replace(recording, labels=read_labels(table, recording)) if table else recording
