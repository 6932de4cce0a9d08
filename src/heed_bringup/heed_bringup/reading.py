"""The options that every command which reads recordings shares."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from signal_sync.streams import Recording


def add_reading_arguments(parser: argparse.ArgumentParser, labels: bool = False) -> None:
    """`labels` adds --labels, for a command that uses them."""
    group = parser.add_argument_group("reading")
    for stream in ("emg", "imu"):
        group.add_argument(
            f"--{stream}-topic",
            default="",
            metavar="TOPIC",
            help=f"the {stream.upper()} topic to read, in a bag that has several",
        )
    if labels:
        group.add_argument(
            "--labels",
            type=Path,
            metavar="TABLE",
            help="a table of start, end and label, to use in place of the recording's own labels",
        )


def read(path: Path | str, arguments: argparse.Namespace, labels: bool = True) -> "Recording":
    from heed_recordings.sources import read_recording

    return read_recording(
        path,
        labels=labels and (getattr(arguments, "labels", None) or True),
        emg_topic=arguments.emg_topic,
        imu_topic=arguments.imu_topic,
    )
