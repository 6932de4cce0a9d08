"""Say what a recording holds, as `heed convert` would read it, and with --out draw its signals.

The page shows every channel with the labels, gaps and bad channels. It fetches nothing, and only you can
read the file.
"""

import argparse
from pathlib import Path

from heed_bringup import _accounts, reading

EXAMPLE = "heed inspect session.xdf --out session.html"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="RECORDING", help="any file or folder that Heed reads")
    parser.add_argument("--out", type=Path, metavar="FILE.html", help="also write a page of the signals")
    parser.add_argument("--force", action="store_true", help="replace an existing page")
    _accounts.add_serial_argument(parser)
    reading.add_reading_arguments(parser, labels=True)
    _accounts.add_hint_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from heed_recordings import _summary

    if arguments.out:
        _accounts.check_page(arguments.out, arguments.force)
    with _summary.noted() as notes:
        recording = _accounts.read(arguments, labels_will_do=not arguments.out)
    if arguments.out:
        from heed_recordings.report._inspection import write_inspection

        write_inspection(recording, notes, arguments.out, arguments.force)
    _accounts.tell(recording, notes)
    return 0
