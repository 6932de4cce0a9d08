"""A pilot's runs of the practice course.

Each run has a file of its own, which is never written again: so damage to one spares the rest.
"""

import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime, timezone
from pathlib import Path

from heed_cockpit.pilots import Pilot
from heed_node import schema
from heed_node.documents import read_json, refuse_other_format
from heed_node.errors import HeedError
from heed_node.files import staged
from heed_node.vocabulary import MODES
from heed_recordings.course import Measures

FORMAT = 1
KEYBOARD = "keyboard"


@dataclass(frozen=True)
class Run:
    measures: Measures
    mode: str  # or KEYBOARD, if a key or a joystick helped at all
    simulated: bool = False  # the simulated pilot's signals steered
    format: int = FORMAT

    @property
    def finished(self) -> bool:
        return self.measures.reached == self.measures.targets

    @property
    def way(self) -> str:
        """Only runs that were flown in the same way are compared."""
        return self.mode.replace("_", "-") + (" (simulated pilot)" if self.simulated else "")


def folder_of(pilot: Pilot) -> Path:
    return pilot.folder / "practice"


def keep(pilot: Pilot, run: Run) -> None:
    name = f"{datetime.now(timezone.utc):%Y%m%dT%H%M%S.%fZ}.json"
    with staged(folder_of(pilot) / name) as path:
        path.write_text(json.dumps(asdict(run), indent=2) + "\n", encoding="utf-8")


def read_runs(pilot: Pilot) -> tuple[list[Run], list[str]]:
    """The runs, oldest first, and what is wrong with any file that was passed over."""
    folder = folder_of(pilot)
    try:
        paths = sorted(path for path in folder.iterdir() if path.suffix == ".json" and path.name[0] != ".")
    except FileNotFoundError:
        return [], []
    except OSError as error:
        return [], [f"{folder}: cannot be read: {error.strerror}."]
    runs, problems = [], []
    for path in paths:
        try:
            runs.append(_read(path))
        except HeedError as error:
            problems.append(str(error).encode(errors="replace").decode())  # a name need not be valid UTF-8
    return runs, problems


def standings(runs: Sequence[Run]) -> Iterator[str]:
    """A line for each way of flying."""
    for way in dict.fromkeys(run.way for run in runs):
        alike = [run for run in runs if run.way == way]
        times = [run.measures.time_s for run in alike if run.finished]
        line = f"{way}: finished {len(times)} of {len(alike)}"
        if len(times) > 1:
            line += f", first {times[0]:.1f} s, last {times[-1]:.1f} s"
        yield f"{line}, best {min(times):.1f} s" if times else line


def _read(path: Path) -> Run:
    if not os.path.isfile(path):  # noqa: PTH113 - pathlib's may raise; and opening a pipe would never return
        raise HeedError(f"{path}: is not a file that can be read.")
    data = read_json(path, "Correct or remove it.")
    refuse_other_format(data, FORMAT, str(path))
    run = schema.parse(Run, data, str(path))
    flown = run.measures
    if run.mode not in (*MODES, KEYBOARD):
        raise HeedError(f"{path}: {run.mode!r:.60} is no way of flying. Correct or remove it.")
    if not (0 < flown.reached <= flown.targets and flown.time_s > 0 and 0 <= flown.success_rate <= 1):
        raise HeedError(f"{path}: no flight has such measures. Correct or remove it.")
    return run
