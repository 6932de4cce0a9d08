"""Read a recording from whatever it is kept in."""

import logging
import re
from collections.abc import Collection
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from heed_node.errors import HeedError
from heed_recordings import _channels, _packing, _physics, cells, folder, limits
from heed_recordings.bags import has_tables, is_bag
from heed_recordings.exports import _emotiv, _flat, _muse, _myo_capture, _openbci, _openvibe, grasp_and_lift
from heed_recordings.hints import NO_HINTS, Hints
from heed_recordings.labels import is_labels_table, read_labels
from heed_recordings.tables import open_table
from signal_sync.streams import EEG, IMU, Recording

EDF_MAGIC = b"0       "
ROS1_MAGIC = b"#ROSBAG "
_BDF_MAGIC, _XDF_MAGIC, _MATLAB_MAGIC = b"\xffBIOSEMI", b"XDF:", re.compile(rb"MATLAB \d\.\d MAT-file")
_BRAINVISION = re.compile(rb"\W{0,3}Brain ?Vision.{0,40} Header File")
_HEADERS_BESIDE = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".dat": ".vhdr", ".fdt": ".set"}

logger = logging.getLogger(__name__)


class OnlyLabelsError(HeedError):
    """A labels table was given where signals were wanted."""


def read_recording(
    path: Path | str,
    *,
    labels: bool | Path = True,
    emg_topic: str = "",
    imu_topic: str = "",
    hints: Hints = NO_HINTS,
) -> Recording:
    """`labels` is True for the recording's own, False to open none, or a table to use in their place."""
    path = Path(path)
    try:
        if not (path.is_dir() or path.is_file()):
            raise HeedError(f"{path}: there is no such file or folder. Check the path.")
        table = _labels_beside(path) if labels is True else labels or None
        given_units = _physics.given_units(hints)
        own_labels = labels is True and not table
        recording = _read(path, own_labels, emg_topic, imu_topic, hints)
    except HeedError as error:  # it may quote the file
        error.args = (cells.printable(str(error)),)
        raise
    except OSError as error:
        raise HeedError(f"{error.filename or path}: cannot be read: {error.strerror}.") from error
    if not recording.streams:
        raise HeedError(
            f"{path}: has no signals. A recording folder holds emg.csv, imu.csv, eeg.csv or mmg.csv; "
            "name any other file itself."
        )
    limits.check_duration(path, recording.end - recording.start)
    _check_clocks(recording)
    _refuse_idle_hints(recording, hints, given_units.keys())
    if own_labels:
        return recording
    if table and recording.labels:
        logger.warning("%s: not read: its own markers, for which %s stands.", path, table)
    return replace(recording, labels=read_labels(table, recording) if table else ())


def _labels_beside(path: Path) -> Path | None:
    """labels.csv in a folder, or take.labels.csv beside take.edf."""
    if path.is_dir():
        return folder.table_in(path, folder.LABELS)
    return folder.table_in(path.parent, f"{Path(path.name.removesuffix('.gz')).stem}.{folder.LABELS}")


def _read(path: Path, labels: bool, emg_topic: str, imu_topic: str, hints: Hints) -> Recording:
    if (suffix := _HEADERS_BESIDE.get(path.suffix.lower())) and path.with_suffix(suffix).is_file():
        path = path.with_suffix(suffix)
    head, is_gzip = _packing.head_of(path, 256) if path.is_file() else (b"", False)
    if hints.stream and not (head.startswith(_XDF_MAGIC) or _MATLAB_MAGIC.match(head)):
        raise HeedError(f"{path}: is neither XDF nor MATLAB, which alone have streams. Leave out --stream.")
    whole = replace(hints, channels=(), kind="")
    # The libraries take longer to import than most folders to read.
    if is_bag(path) or (head.startswith(ROS1_MAGIC) and not is_gzip):
        from heed_recordings.bags.signals import read_bag

        bag = read_bag(path, labels=labels, emg_topic=emg_topic, imu_topic=imu_topic, hints=whole)
        return _channels.narrowed(bag, hints)
    if not has_tables(path) and (files := _myo_capture.files_of(path)):
        return _channels.narrowed(_myo_capture.read_myo_capture(path, files, whole), hints)
    if path.is_dir():
        return _channels.narrowed(folder.read_folder(path, whole), hints)
    return _read_binary(path, head, is_gzip, labels, hints) or _read_table(path, labels, hints)


def _read_binary(path: Path, head: bytes, is_gzip: bool, labels: bool, hints: Hints) -> Recording | None:
    contents = _packing.unpacked(path, "gzip", "unpacked") if is_gzip else nullcontext(path)
    if head.startswith(_BDF_MAGIC) or (head.startswith(EDF_MAGIC) and b"\n" not in head):
        from heed_recordings.exports._edf import read_edf

        with contents as file:
            recording = read_edf(path, file, hints)
        return _emotiv.with_intervals(recording, path, hints) if labels and recording.streams else recording
    if head.startswith(_XDF_MAGIC):
        from heed_recordings.exports._xdf import read_xdf

        with contents as file:
            return read_xdf(path, file, hints)
    if not (_MATLAB_MAGIC.match(head) or _BRAINVISION.match(head) or head.startswith(ROS1_MAGIC)):
        return None
    if is_gzip:
        raise HeedError(f"{path}: is of a kind that cannot be read within gzip. Unpack it.")
    from heed_recordings.exports import _matlab, _mne

    return (_matlab.read_matlab if _MATLAB_MAGIC.match(head) else _mne.read_brainvision)(path, hints)


def _read_table(path: Path, labels: bool, hints: Hints) -> Recording:
    table = open_table(path)
    if is_labels_table(table):
        raise OnlyLabelsError(
            f"{path}: holds labels but no signals. Give it with --labels, beside a recording."
        )
    if grasp_and_lift.is_grasp_and_lift(table):
        return _channels.narrowed(grasp_and_lift.read_grasp_and_lift(table, labels, hints), hints)
    if _emotiv.is_emotivpro(table):
        return _emotiv.read_emotivpro(table, hints, labels)
    for recognises, read in (
        (_emotiv.is_testbench, _emotiv.read_testbench),
        (_emotiv.is_emokit, _emotiv.read_emokit),
        (_openbci.is_gui, _openbci.read_gui),
        (_openbci.is_brainflow, _openbci.read_brainflow),
        (_muse.is_muse, _muse.read_muse),
        (_openvibe.is_openvibe, _openvibe.read_openvibe),
    ):
        if recognises(table):
            return read(table, hints)
    return _flat.read_flat(table, hints, labels)


def _refuse_idle_hints(recording: Recording, hints: Hints, given_units: Collection[str]) -> None:
    streams = recording.streams
    if hints.quaternion and IMU not in streams:
        cause = "has no IMU, so --quaternion does nothing. Leave it out"
    elif any((EEG if part == EEG else IMU) not in streams for part in given_units):
        cause = "has no stream in the kind of unit that --units gives; EMG keeps its numbers. Leave it out"
    elif hints.rate and len(streams.keys() - {IMU}) > 1 and len({id(s.times) for s in streams.values()}) > 1:
        cause = "has several streams, and --rate is for one. Choose it with --kind"
    else:
        return
    raise HeedError(f"{recording.source}: {cause}.")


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
