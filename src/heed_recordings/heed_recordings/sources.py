"""Read a recording from whatever it is kept in."""

import logging
from dataclasses import replace
from pathlib import Path

from heed_node.errors import HeedError
from heed_recordings import folder, limits
from heed_recordings.bags import is_bag
from heed_recordings.exports import emotiv, flat, grasp_and_lift
from heed_recordings.labels import is_labels_table, read_labels
from heed_recordings.tables import open_table
from signal_sync.streams import EEG, Recording

EDF_MAGIC = b"0       "
ROS1_MAGIC = b"#ROSBAG "

logger = logging.getLogger(__name__)


class OnlyLabelsError(HeedError):
    """A labels table was given where signals were wanted."""


def read_recording(
    path: Path | str, *, labels: bool | Path = True, emg_topic: str = "", imu_topic: str = ""
) -> Recording:
    """`labels` is True for the recording's own, False to open none, or a table to use in their place."""
    path = Path(path)
    try:
        if not (path.is_dir() or path.is_file()):
            raise HeedError(f"{path}: there is no such file or folder. Check the path.")
        table = _labels_beside(path) if labels is True else labels or None
        recording = _read(path, labels is True and not table, emg_topic, imu_topic)
    except OSError as error:
        raise HeedError(f"{error.filename or path}: cannot be read: {error.strerror}.") from error
    if not recording.streams:
        raise HeedError(
            f"{path}: has no signals. A recording folder holds emg.csv, imu.csv, eeg.csv or mmg.csv; "
            "name any other file itself."
        )
    limits.check_duration(path, recording.end - recording.start)
    _check_clocks(recording)
    return replace(recording, labels=read_labels(table, recording)) if table else recording


def _labels_beside(path: Path) -> Path | None:
    """labels.csv in a folder, or take.labels.csv beside take.edf."""
    if path.is_dir():
        return folder.table_in(path, folder.LABELS)
    return folder.table_in(path.parent, f"{Path(path.name.removesuffix('.gz')).stem}.{folder.LABELS}")


def _read(path: Path, labels: bool, emg_topic: str, imu_topic: str) -> Recording:
    # rosbags and edfio take longer to import than most folders to read.
    if is_bag(path):
        from heed_recordings.bags.signals import read_bag

        return read_bag(path, labels=labels, emg_topic=emg_topic, imu_topic=imu_topic)
    if path.is_dir():
        return folder.read_folder(path)
    with path.open("rb") as file:
        head = file.read(256)
    if head.startswith(ROS1_MAGIC):
        raise HeedError(f"{path}: is a ROS 1 bag. Turn it into a ROS 2 bag with rosbags-convert.")
    if head.startswith(EDF_MAGIC) and b"\n" not in head:
        from heed_recordings.exports.edf import read_edf

        return Recording({EEG: read_edf(path)}, source=str(path))
    return _read_table(path, labels)


def _read_table(path: Path, labels: bool) -> Recording:
    table = open_table(path)
    if is_labels_table(table):
        raise OnlyLabelsError(
            f"{path}: holds labels but no signals. Give it with --labels, beside a recording."
        )
    if grasp_and_lift.is_grasp_and_lift(table):
        return grasp_and_lift.read_grasp_and_lift(table, labels)
    if emotiv.is_testbench(table):
        streams = {EEG: emotiv.read_testbench(table)}
    elif emotiv.is_emotivpro(table):
        streams = {EEG: emotiv.read_emotivpro(table)}
    else:
        streams = flat.read_flat(table)
    return Recording(streams, source=str(path))


def _check_clocks(recording: Recording) -> None:
    streams = recording.streams
    early = min(streams, key=lambda name: streams[name].times[-1])
    late = max(streams, key=lambda name: streams[name].times[0])
    gap = streams[late].times[0] - streams[early].times[-1]
    apart = f"{recording.source}: {late} starts {gap:.0f} s after {early} has ended."
    if gap > limits.MAX_APART_S:
        raise HeedError(f"{apart} Put them on one clock.")
    if gap > 0:
        logger.warning("%s Check that they are on one clock.", apart)
