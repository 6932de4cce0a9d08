"""Turn any supported file into a recording folder, or into a bag when DESTINATION ends in .bag.

SOURCE is a recording folder, a ROS 2 bag, an EDF file, a TestBench or EmotivPRO CSV, a Myo log, a flat
table, a labels table, a grasp-and-lift file, or with --serial a capture of an Emotiv receiver.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from heed_bringup import reading
from heed_node.errors import HeedError
from heed_node.files import is_vacant, refuse_to_overwrite

if TYPE_CHECKING:
    from signal_sync.streams import Recording

EXAMPLE = "heed convert session.edf session --labels cues.csv"
BAG_SUFFIX = ".bag"
FILE_SUFFIXES = (".csv", ".edf", ".mcap", ".db3")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="SOURCE")
    parser.add_argument("destination", type=Path, metavar="DESTINATION")
    parser.add_argument("--force", action="store_true", help="replace DESTINATION if it is a recording")
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--serial", metavar="S", help="SOURCE is raw reports of the Emotiv receiver S")
    kind.add_argument(
        "--repair", action="store_true", help="copy every topic of an unfinished bag into a finished one"
    )
    reading.add_reading_arguments(parser, labels=True)


def run(arguments: argparse.Namespace) -> int:
    destination = arguments.destination
    if destination.suffix.lower() in FILE_SUFFIXES:
        raise HeedError(f"{destination}: would be a folder. Drop its ending, or use {BAG_SUFFIX} for a bag.")
    try:
        _refuse_to_lose_more_than_a_recording(arguments)
        refuse_to_overwrite(destination, arguments.force)
    except OSError as error:
        raise HeedError(f"{destination}: cannot be written: {error.strerror}.") from error
    if arguments.repair:
        _repair(arguments)
        print(f"{destination}: repaired copy of {arguments.source}")
        return 0
    recording = _read(arguments)
    if destination.suffix.lower() == BAG_SUFFIX:
        from heed_recordings.bags.copying import write_bag

        write_bag(recording, destination, arguments.force)
    else:
        from heed_recordings.folder import write_folder

        write_folder(recording, destination, arguments.force)
    for name, stream in recording.streams.items():
        print(
            f"{name}: {len(stream)} samples of {len(stream.channels)} channels at {stream.rate:g} Hz, "
            f"{stream.times[-1] - stream.times[0]:.1f} s"
        )
    print(f"labels: {len(recording.labels)}")
    return 0


def _read(arguments: argparse.Namespace) -> "Recording":
    from heed_recordings import limits
    from heed_recordings.labels import read_labels
    from heed_recordings.sources import OnlyLabelsError
    from signal_sync.streams import Recording

    source = arguments.source
    if arguments.serial is not None:
        from emotiv_driver.capture import read_capture

        limits.check_bytes(source, source.stat().st_size if source.is_file() else 0)
        capture = read_capture(source, arguments.serial)
        return replace(capture, labels=read_labels(arguments.labels, capture) if arguments.labels else ())
    try:
        return reading.read(source, arguments)
    except OnlyLabelsError:
        if arguments.destination.suffix.lower() == BAG_SUFFIX:
            raise
        if not is_vacant(arguments.destination):
            raise HeedError(
                f"{source}: holds only labels, and would replace all of {arguments.destination}. "
                "Copy it in as labels.csv instead."
            ) from None
        return Recording({}, read_labels(source, Recording({})))


def _repair(arguments: argparse.Namespace) -> None:
    from heed_recordings.bags.copying import repair_bag

    if arguments.labels or arguments.emg_topic or arguments.imu_topic:
        raise HeedError("--repair copies a bag as it is. Leave out --labels, --emg-topic and --imu-topic.")
    repair_bag(arguments.source, arguments.destination, arguments.force)


def _refuse_to_lose_more_than_a_recording(arguments: argparse.Namespace) -> None:
    """A conversion keeps only signals and labels, so it must never take the place of what it read."""
    from heed_recordings.bags import has_tables, is_bag

    target, source = arguments.destination.resolve(), arguments.source.resolve()
    if target == source:
        cause = "is the source"
    elif target in source.parents:
        cause = "holds the source"
    elif arguments.labels and target in arguments.labels.resolve().parents:
        cause = "holds the labels table"
    elif target.is_dir() and any(entry.is_dir() for entry in target.iterdir()):
        cause = "holds other folders"
    elif not (is_vacant(target) or has_tables(target) or is_bag(target)):
        cause = "is not a recording"
    else:
        return
    raise HeedError(f"{arguments.destination}: {cause}, so it cannot be replaced. Name a new folder.")
