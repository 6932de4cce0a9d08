"""List the pilots who share this rig, or choose, rename, export, remove or restore one.

The default pilot flies when `heed fly` names nobody. Removing a pilot deletes nothing.
"""

import argparse
import dataclasses
import json
from collections.abc import Iterator
from pathlib import Path

from heed_cockpit import _roster
from heed_node.errors import HeedError
from heed_node.files import refuse_to_overwrite, staged
from heed_recordings.private import owner_only

EXAMPLE = "heed pilots choose Ada"
ACTIONS = {
    "choose": "make this pilot the default",
    "rename": "give this pilot another name",
    "export": "write this pilot's profile and practice to a zip file",
    "remove": "set this pilot aside",
    "restore": "bring back a pilot who was removed",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="Print the list as JSON.")
    actions = parser.add_subparsers(dest="action", metavar="ACTION")
    parsers = {
        name: actions.add_parser(name, help=about, description=about) for name, about in ACTIONS.items()
    }
    for each in parsers.values():
        each.add_argument("name", metavar="NAME")
    parsers["rename"].add_argument("new_name", metavar="NEW_NAME")
    parsers["export"].add_argument("file", type=Path, metavar="FILE.zip")
    parsers["export"].add_argument("--recordings", action="store_true", help="Add the calibrations' bags.")
    parsers["export"].add_argument("--force", action="store_true", help="Replace an existing zip file.")


def run(arguments: argparse.Namespace) -> int:
    if arguments.action == "export":
        print(_export(arguments.name, arguments.file, arguments.recordings, arguments.force))
    elif arguments.action == "rename":
        print(_roster.rename(arguments.name, arguments.new_name))
    elif arguments.action:
        print(_roster.CHANGES[arguments.action][0](arguments.name))
    elif arguments.json:
        pilots = [dataclasses.asdict(entry) for entry in _roster.entries()]
        print(json.dumps({"pilots": pilots, "removed": _roster.removed()}))
    else:
        print(*_listing(), sep="\n")
    return 0


def _export(name: str, file: Path, recordings: bool, force: bool) -> str:
    pilot = _roster.find(name)
    if file.suffix.lower() != ".zip" or file.is_dir():
        raise HeedError(f"{file}: is not a zip file's name. Give one that ends in .zip.")
    refuse_to_overwrite(file, force)
    with staged(file, force=force) as path, owner_only(), path.open("wb") as archive:
        _roster.export(pilot, archive, recordings)
    return f"{pilot.name} is exported to {file}."


def _listing() -> Iterator[str]:
    entries = _roster.entries()
    rows = [("  Pilot", "Modes", "Calibrated", "Scores"), *map(_row, entries)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    if not entries:
        yield "No pilot has a profile yet. Run `heed calibrate NAME`."
    else:
        for row, practice in zip(rows, [(), *(entry.practice for entry in entries)], strict=True):
            yield "  ".join(map(str.ljust, row, widths)).rstrip()
            yield from (f"    Practice, {line}" for line in practice)
        chosen = any(entry.default for entry in entries)
        yield "* is the default pilot." if chosen else "Nobody is the default: `heed pilots choose NAME`."
    if removed := _roster.removed():
        yield f"Removed: {', '.join(removed)}. `heed pilots restore NAME` brings one back."


def _row(entry: _roster.Entry) -> tuple[str, str, str, str]:
    scores = ", ".join(f"{share:.0%} {words}" for words, share in entry.scores.items())
    said = "; ".join(filter(None, (scores, *entry.notes)))
    return f"{'*' if entry.default else ' '} {entry.name}", ", ".join(entry.modes), entry.calibrated, said
