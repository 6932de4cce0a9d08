"""Turn any supported file into a recording folder, a bag (NAME.rosbag2 or NAME.bag) or EDF+ (NAME.edf).

SOURCE is a recording folder, a ROS 1 or ROS 2 bag, EDF, BDF, XDF, BrainVision, EEGLAB, NinaPro, a table of a
Myo, an Emotiv, a Muse, OpenBCI or OpenViBE, or any other in docs/formats.md. It ends with what was taken,
and what was left out and why.
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from heed_bringup import _accounts, reading
from heed_node.errors import HeedError
from heed_node.files import is_vacant, refuse_to_overwrite
from heed_recordings import bags
from heed_recordings.hints import NO_HINTS

if TYPE_CHECKING:
    from signal_sync.streams import Recording

EXAMPLE = "heed convert session.edf session --labels cues.csv"
BAG_SUFFIX = ".bag"
FILE_SUFFIXES = (".csv", ".mcap", ".db3", ".bdf", ".xdf", ".vhdr", ".set", ".mat", ".fif", ".gz")
_BAG_SUFFIXES, _EDF_SUFFIX = (BAG_SUFFIX, bags.SUFFIX), ".edf"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="SOURCE")
    parser.add_argument("destination", type=Path, metavar="DESTINATION")
    parser.add_argument("--force", action="store_true", help="replace DESTINATION if it is a recording")
    kind = parser.add_mutually_exclusive_group()
    _accounts.add_serial_argument(kind)
    kind.add_argument(
        "--repair", action="store_true", help="copy every topic of an unfinished bag into a finished one"
    )
    reading.add_reading_arguments(parser, labels=True)
    _accounts.add_hint_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from heed_recordings import _summary

    destination = arguments.destination
    suffix = destination.suffix.lower()
    if suffix in FILE_SUFFIXES or (arguments.repair and suffix == _EDF_SUFFIX):
        raise HeedError(
            f"{destination}: would be a folder. Drop its ending, or use {BAG_SUFFIX} for a bag, "
            f"or without --repair {_EDF_SUFFIX}."
        )
    try:
        _refuse_to_lose_more_than_a_recording(arguments)
        refuse_to_overwrite(destination, arguments.force)
    except OSError as error:
        raise HeedError(f"{destination}: cannot be written: {error.strerror}.") from error
    if arguments.repair:
        _repair(arguments)
        print(f"{destination}: repaired copy of {arguments.source}")
        return 0
    with _summary.noted() as notes:
        recording = _accounts.read(arguments, labels_will_do=suffix not in (*_BAG_SUFFIXES, _EDF_SUFFIX))
        if not (recording.streams or is_vacant(destination)):
            raise HeedError(
                f"{arguments.source}: holds only labels, and would replace all of {destination}. "
                "Copy it in as labels.csv instead."
            )
        _write(recording, destination, arguments.force)
    if destination.suffix == BAG_SUFFIX:
        notes.append(
            f"{destination}: rosbags' AnyReader takes this name for ROS 1. It opens NAME{bags.SUFFIX}."
        )
    _accounts.tell(recording, notes)
    return 0


def _write(recording: "Recording", destination: Path, force: bool) -> None:
    if destination.suffix.lower() in _BAG_SUFFIXES:
        from heed_recordings.bags.copying import write_bag

        write_bag(recording, destination, force)
    elif destination.suffix.lower() == _EDF_SUFFIX:
        from heed_recordings.exports.edf import write_edf

        write_edf(recording, destination, force)
    else:
        from heed_recordings.folder import write_folder

        write_folder(recording, destination, force)


def _repair(arguments: argparse.Namespace) -> None:
    from heed_recordings.bags.copying import repair_bag

    if (
        arguments.labels
        or arguments.emg_topic
        or arguments.imu_topic
        or _accounts.hints_of(arguments) != NO_HINTS
    ):
        raise HeedError("--repair copies a bag as it is. Leave out --labels, --emg-topic and the like.")
    repair_bag(arguments.source, arguments.destination, arguments.force)


def _refuse_to_lose_more_than_a_recording(arguments: argparse.Namespace) -> None:
    """A conversion keeps only signals and labels, so it must never take the place of what it read."""
    target, source = arguments.destination.resolve(), arguments.source.resolve()
    if target == source:
        cause = "is the source"
    elif target in source.parents:
        cause = "holds the source"
    elif arguments.labels and target in arguments.labels.resolve().parents:
        cause = "holds the labels table"
    elif target.is_dir() and any(entry.is_dir() for entry in target.iterdir()):
        cause = "holds other folders"
    elif not (is_vacant(target) or _is_recording(target)):
        cause = "is not a recording of the kind to be written"
    else:
        return
    raise HeedError(f"{arguments.destination}: {cause}, so it cannot be replaced. Choose a new name.")


def _is_recording(target: Path) -> bool:
    from heed_recordings.sources import EDF_MAGIC

    if target.suffix.lower() != _EDF_SUFFIX:
        return bags.has_tables(target) or bags.is_bag(target)
    if not target.is_file():
        return False
    with target.open("rb") as file:
        return file.read(len(EDF_MAGIC)) == EDF_MAGIC
