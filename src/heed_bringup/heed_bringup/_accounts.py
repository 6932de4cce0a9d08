"""What `convert` and `inspect` share: reading with the user's hints, and the account of what was taken."""

import argparse
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heed_node.errors import HeedError
from heed_node.files import refuse_to_overwrite
from heed_recordings.hints import KINDS, NO_HINTS, Hints

if TYPE_CHECKING:
    from signal_sync.streams import Recording


def add_serial_argument(parser: Any) -> None:
    parser.add_argument("--serial", metavar="S", help="the file is raw reports of the Emotiv receiver S")


def add_hint_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what the file does not say").add_argument
    add("--rate", type=float, metavar="HZ", help="the rate at which the device took its samples")
    add(
        "--units",
        type=_listed,
        default=(),
        help="of its numbers: V, mV, uV or 0.51uV; for an IMU, as in g,deg/s",
    )
    add(
        "--channels",
        type=_listed,
        default=(),
        metavar="NAMES",
        help="take only these: C3,C4 or 2-9 or ch1=Fp1",
    )
    add(
        "--kind",
        type=str.lower,
        choices=KINDS,
        default="",
        help="what they measure; other streams are left out",
    )
    add("--quaternion", default="", metavar="ORDER", help="what its x, y, z, w really hold: xyzw, or wxyz")
    add("--stream", default="", metavar="NAME", help="the XDF stream or MATLAB variable to read")
    add(
        "--marker-seconds",
        type=float,
        metavar="S",
        help="how long a marker lasts, up to the next; may be inf",
    )


def hints_of(arguments: argparse.Namespace) -> Hints:
    names = {each.name for each in fields(Hints)}
    return Hints(**{name: value for name, value in vars(arguments).items() if name in names})


def read(arguments: argparse.Namespace, labels_will_do: bool) -> "Recording":
    """`labels_will_do` lets the source be a labels table, with no signals."""
    from heed_recordings.labels import read_labels
    from heed_recordings.sources import OnlyLabelsError, read_recording
    from signal_sync.streams import Recording

    if arguments.serial is not None:
        return _read_capture(arguments)
    topics = {"emg_topic": arguments.emg_topic, "imu_topic": arguments.imu_topic}
    try:
        return read_recording(
            arguments.source, labels=arguments.labels or True, hints=hints_of(arguments), **topics
        )
    except OnlyLabelsError:
        if not labels_will_do:
            raise
        return Recording({}, read_labels(arguments.source, Recording({})))


def tell(recording: "Recording", notes: Sequence[str]) -> None:
    """The notes are warnings too, so they reach whoever sent the summary to a file."""
    from heed_recordings import _summary

    print(*_summary.lines(recording), sep="\n")
    if notes:
        print("notes:", *notes, sep="\n  ", flush=True)
        with suppress(OSError):
            if os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno()):
                return
        print(*notes, sep="\n", file=sys.stderr)


def check_page(page: Path, force: bool) -> None:
    if os.path.lexists(page) and page.suffix.lower() not in (".html", ".htm"):
        raise HeedError(f"{page}: exists, and is not a page. Give --out a name that ends in .html.")
    refuse_to_overwrite(page, force)


def _read_capture(arguments: argparse.Namespace) -> "Recording":
    from emotiv_driver.capture import read_capture
    from heed_recordings import _channels, limits
    from heed_recordings.labels import read_labels

    source, hints = arguments.source, hints_of(arguments)
    if replace(hints, channels=()) != NO_HINTS:
        raise HeedError("a capture says all of itself. With --serial, only --channels and --labels apply.")
    limits.check_bytes(source, source.stat().st_size if source.is_file() else 0)
    capture = _channels.narrowed(read_capture(source, arguments.serial), hints)
    return replace(capture, labels=read_labels(arguments.labels, capture) if arguments.labels else ())


def _listed(text: str) -> tuple[str, ...]:
    return tuple(item.strip() for item in text.split(","))
