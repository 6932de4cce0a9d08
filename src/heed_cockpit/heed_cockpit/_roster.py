"""Who shares this rig. The command line and the page both show this, and both change it through here.

Each change returns a sentence that says what it did.
"""

import time
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO
from urllib.parse import unquote

from heed_cockpit import _progress
from heed_cockpit._attention import hands_free_folder, hands_free_profile
from heed_cockpit.pilots import (
    Pilot,
    _chosen_name,
    _claim,
    _folded,
    _known_pilots,
    _match,
    _tilt_mark,
    default_pilot,
    gaze_calibration,
)
from heed_node.errors import HeedError, suggestion
from heed_node.files import data_home
from intent_classifiers.distraction.section import CAUGHT
from intent_classifiers.profile import MANIFEST, Profile

# What is listed: a part, one of its scores, and the words for it.
SCORES = (
    ("gesture", "obeyed", "gestures obeyed"),
    ("distraction", CAUGHT, "closed eyes caught"),
    ("distraction", "flagged_while_attentive", "false alarms"),
)


@dataclass(frozen=True)
class Entry:
    name: str
    default: bool
    modes: tuple[str, ...]
    scores: dict[str, float]  # held out of training, by the words for each
    calibrated: str  # local time; empty if never
    notes: tuple[str, ...]
    practice: tuple[str, ...]  # a line for each way that the course was flown, and each file passed over


def entries() -> list[Entry]:
    default = default_pilot()
    return [
        _entry(pilot, pilot == default) for pilot in sorted(_known_pilots(), key=lambda p: _folded(p.name))
    ]


def removed() -> list[str]:
    return list(dict.fromkeys(unquote(folder.parent.name) for folder in sorted(_bin().glob("*/*"))))


def choose(name: str) -> str:
    pilot = find(name)
    if not pilot.profile.is_dir():
        raise HeedError(f"{pilot.name} has no profile yet. Finish `heed calibrate` first.")
    pilot.make_default()
    return f"{pilot.name} is the default pilot, from the next flight on."


def rename(name: str, new_name: str) -> str:
    pilot, renamed = find(name), Pilot.named(new_name)
    _refuse_namesake(renamed, [other for other in _known_pilots() if other != pilot])
    was_chosen = _chosen_name() == pilot.name
    if not was_chosen and _chosen_name() == renamed.name:
        raise HeedError(f"{renamed.name} is the removed default pilot's name. Choose a default first.")
    with _claim(pilot, alone=True):
        _move(pilot.folder, renamed.folder)
    if was_chosen:
        renamed.make_default()
    return f"{pilot.name} is now {renamed.name}."


def remove(name: str) -> str:
    pilot, default = find(name), default_pilot()
    shelf = _bin() / pilot.folder.name
    place = shelf / f"{len(list(shelf.glob('*'))):03}-{time.strftime('%Y%m%d-%H%M%S')}"
    with _claim(pilot, alone=True):
        if default:
            default.make_default()  # or the last one left would take their place
        _move(pilot.folder, place)
    vacancy = " Nobody is the default pilot now." if pilot == default else ""
    return f"{pilot.name} is removed, and can be restored.{vacancy}"


def restore(name: str) -> str:
    if not (pilot := _match(name, [Pilot(each) for each in removed()])):
        raise HeedError(f"no removed pilot is called {name!r:.60}. `heed pilots` lists them.")
    _refuse_namesake(pilot, _known_pilots())
    if default := default_pilot():
        default.make_default()
    _move(max((_bin() / pilot.folder.name).glob("*")), pilot.folder)
    return f"{pilot.name} is back{', and is the default pilot' if default_pilot() == pilot else ''}."


CHANGES: dict[str, tuple[Callable[..., str], int]] = {  # with the number of names that each takes
    "choose": (choose, 1),
    "rename": (rename, 2),
    "remove": (remove, 1),
    "restore": (restore, 1),
}


def export(pilot: Pilot, file: IO[bytes], recordings: bool = False) -> None:
    """A zip file that unpacks into another rig's folder of pilots."""
    if not pilot.profile.is_dir():
        raise HeedError(f"{pilot.name} has no profile to export. Finish `heed calibrate` first.")
    parts = [
        pilot.profile,
        hands_free_folder(pilot.profile),
        gaze_calibration(pilot.profile),
        _tilt_mark(pilot.profile),
        _progress.folder_of(pilot),
    ]
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for part in [*parts, pilot.recordings] if recordings else parts:
            for path in sorted((part, *part.rglob("*"))):
                if path.is_file() and not path.is_symlink():
                    archive.write(path, path.relative_to(pilot.folder.parent))


def find(name: str) -> Pilot:
    pilots = _known_pilots()
    if pilot := _match(name, pilots):
        return pilot
    remedy = suggestion(name, [pilot.name for pilot in pilots]) if pilots else "Run `heed calibrate`."
    raise HeedError(f"there is no pilot {name!r:.60}. {remedy}")


def _entry(pilot: Pilot, default: bool) -> Entry:
    half_done = ("a calibration is unfinished",) if any(pilot.folder.glob("unfinished*/*.npz")) else ()
    runs, unread = _progress.read_runs(pilot)
    practice = (*_progress.standings(runs), *(f"left out: {problem}" for problem in unread))
    try:
        profile = Profile.load(pilot.profile)
    except HeedError as error:
        return Entry(
            pilot.name,
            default,
            (),
            {},
            "",
            (str(error) if pilot.profile.exists() else "no profile", *half_done),
            practice,
        )
    sections, gaze = profile.manifest.sections, gaze_calibration(pilot.profile)
    modes = {"gesture": "gesture" in sections, "hands-free": gaze.exists()}
    if modes["gesture"] and _tilt_mark(pilot.profile).exists():
        modes["tilt"] = True
    scores = {
        words: sections[part].scores[score]
        for part, score, words in SCORES
        if part in sections and score in sections[part].scores
    }
    newest = max(path.stat().st_mtime for path in (pilot.profile / MANIFEST, gaze) if path.exists())
    when = time.strftime("%Y-%m-%d %H:%M", time.localtime(newest))
    known = tuple(mode for mode, there in modes.items() if there)
    return Entry(pilot.name, default, known, scores, when, (*_notes(profile), *half_done), practice)


def _notes(profile: Profile) -> Iterator[str]:
    if profile.manifest.simulated:
        yield "simulated"
    parts = (
        profile.manifest.gesture,
        profile.manifest.distraction,
        hands_free_profile(profile).manifest.distraction,
    )
    if any(part and part.too_poor for part in parts):
        yield "too poor to fly"


def _refuse_namesake(pilot: Pilot, others: list[Pilot]) -> None:
    for other in others:
        if _folded(other.name) == _folded(pilot.name):
            raise HeedError(f"there is a pilot {other.name!r} already. Rename or remove that one first.")


def _move(old: Path, new: Path) -> None:
    try:
        new.parent.mkdir(parents=True, exist_ok=True)
        old.rename(new)  # which refuses a folder that holds anything
    except OSError as error:
        raise HeedError(f"{old}: cannot be moved to {new}: {error.strerror}.") from error


def _bin() -> Path:
    return data_home() / "removed-pilots"
