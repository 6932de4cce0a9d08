"""Pilots by name, and where each one's profile and recordings are kept."""

import fcntl
import os
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote

from heed_node.errors import HeedError, suggestion
from heed_node.files import data_home, staged

MAX_NAME_LENGTH = 40
MAX_FOLDER_NAME_BYTES = 200
_APOSTROPHES = dict.fromkeys(map(ord, "'`\u00b4\u2018\u2019\u02bb\u02bc\u2032\uff07"))


@dataclass(frozen=True)
class Pilot:
    """Make one with `named`, which checks the name."""

    name: str

    @classmethod
    def named(cls, text: str) -> "Pilot":
        name = unicodedata.normalize("NFC", text).strip()
        if not name or any(unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp") for letter in name):
            raise HeedError(f"{text!r:.60} cannot be a pilot's name. Use one line of ordinary text.")
        if len(name) > MAX_NAME_LENGTH or len(_folder_name(name).encode()) > MAX_FOLDER_NAME_BYTES:
            raise HeedError(f"{text!r:.60} is too long for a pilot's name. Use a shorter one.")
        return cls(name)

    @property
    def folder(self) -> Path:
        return data_home() / "pilots" / _folder_name(self.name)

    @property
    def profile(self) -> Path:
        return self.folder / "profile"

    @property
    def recordings(self) -> Path:
        return self.folder / "recordings"

    def make_default(self) -> None:
        with staged(_default_file(), force=True) as path:
            path.write_text(self.name, encoding="utf-8")


def calibrated_pilots() -> list[Pilot]:
    profiles = sorted(data_home().glob("pilots/*/profile"))
    pilots = (Pilot(unquote(profile.parent.name)) for profile in profiles)
    return [pilot for pilot in pilots if pilot.profile.is_dir()]


def default_pilot() -> Pilot | None:
    """Whoever was chosen, or the only pilot if nobody ever was. Nobody stands in for one who is gone."""
    pilots = calibrated_pilots()
    if name := _chosen_name():
        return Pilot(name) if Pilot(name) in pilots else None
    return pilots[0] if len(pilots) == 1 else None


def resolve_profile(name_or_folder: str | Path = "") -> Path:
    """The profile of the pilot of that name, or else that folder. With neither, the default pilot's."""
    text, pilots = str(name_or_folder), calibrated_pilots()
    if not text:
        if pilot := default_pilot():
            return pilot.profile
        if not pilots:
            raise HeedError(f"{data_home()}: no pilot has a profile yet. Run `heed calibrate`.")
        gone = f"the default pilot, {_chosen_name()!r:.60}, has no profile"
        raise HeedError(
            f"{gone if _chosen_name() else 'no pilot is the default'}. "
            "Name one with --profile, or run `heed pilots choose NAME`."
        )
    if (pilot := Pilot(unicodedata.normalize("NFC", text).strip())) in pilots:
        return pilot.profile
    if os.path.isdir(folder := os.path.expanduser(text)):  # noqa: PTH111, PTH112 - pathlib's would raise
        return Path(folder).resolve()
    if pilot := _match(text, pilots):
        return pilot.profile
    remedy = suggestion(text, [pilot.name for pilot in pilots]) if pilots else "Run `heed calibrate`."
    raise HeedError(f"{text!r:.200} is neither a calibrated pilot nor a profile's folder. {remedy}")


def gaze_calibration(profile: Path) -> Path:
    """The gaze tracker's file lies beside the profile, so that training anew does not lose it."""
    return profile.with_name(f"{profile.name}.gaze.json")


def _tilt_mark(profile: Path) -> Path:
    """An empty file, there if the gestures were calibrated for tilt mode. The profile does not say."""
    return profile.with_name(f"{profile.name}.tilt")


def _known_pilots() -> list[Pilot]:
    """Those with anything stored, if only half a calibration."""
    pilots = (Pilot(unquote(folder.name)) for folder in sorted(data_home().glob("pilots/*")))
    return [pilot for pilot in pilots if pilot.folder.is_dir() and any(pilot.folder.glob("*"))]


def _match(text: str, pilots: list[Pilot]) -> Pilot | None:
    """The pilot of exactly that name or, failing that, the one who differs only in case or apostrophes."""
    if (exact := Pilot(unicodedata.normalize("NFC", text).strip())) in pilots:
        return exact
    alike = [pilot for pilot in pilots if _folded(pilot.name) == _folded(text)]
    if len(alike) > 1:
        names = " or ".join(repr(pilot.name) for pilot in alike)
        raise HeedError(f"{text!r:.60}: do you mean {names}? Give the name exactly.")
    return alike[0] if alike else None


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name.translate(_APOSTROPHES)).casefold().split())


def _owner(profile: Path) -> Pilot | None:
    return next(
        (pilot for pilot in calibrated_pilots() if pilot.profile.resolve() == profile.resolve()), None
    )


@contextmanager
def _claim(pilot: Pilot, alone: bool = False) -> Iterator[None]:
    """Flights and calibrations share a pilot's folder. Whoever moves it must have it `alone`."""
    try:
        pilot.folder.mkdir(parents=True, exist_ok=True)
        folder = os.open(pilot.folder, os.O_RDONLY)
    except OSError as error:
        raise HeedError(f"{pilot.folder}: cannot be used: {error.strerror}.") from error
    try:
        try:
            fcntl.flock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB if alone else fcntl.LOCK_SH)
        except BlockingIOError as error:
            raise HeedError(f"{pilot.name} is flying or calibrating just now. End that first.") from error
        except OSError:
            pass  # a file system without locks
        yield
    finally:
        os.close(folder)


def _chosen_name() -> str:
    try:
        return _default_file().read_text(encoding="utf-8-sig", errors="replace").strip()
    except OSError:
        return ""


def _default_file() -> Path:
    return data_home() / "default_pilot"


def _folder_name(name: str) -> str:
    # Dots and slashes are escaped with the rest, so no name can lead out of the pilots' folder.
    return "".join(
        letter if letter.isalnum() else quote(letter, safe="").replace(".", "%2E") for letter in name
    )
