"""Pilots by name, and where each one's profile and recordings are kept."""

import os
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote

from heed_node.errors import HeedError, suggestion
from heed_node.files import data_home, staged

MAX_NAME_LENGTH = 40
MAX_FOLDER_NAME_BYTES = 200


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
    """Whoever was last made the default or, if their profile is gone, whoever has the newest."""
    try:
        name = _default_file().read_text(encoding="utf-8-sig", errors="replace").strip()
    except OSError:
        name = ""
    return max(
        calibrated_pilots(),
        key=lambda pilot: (pilot.name == name, pilot.profile.stat().st_mtime),
        default=None,
    )


def resolve_profile(name_or_folder: str | Path = "") -> Path:
    """The profile of the pilot of that name, or else that folder. With neither, the default pilot's."""
    text = str(name_or_folder)
    if not text:
        if pilot := default_pilot():
            return pilot.profile
        raise HeedError(f"{data_home()}: no pilot has a profile yet. Run `heed calibrate`.")
    profiles = {pilot.name: pilot.profile for pilot in calibrated_pilots()}
    if profile := profiles.get(unicodedata.normalize("NFC", text).strip()):
        return profile
    if os.path.isdir(folder := os.path.expanduser(text)):  # noqa: PTH111, PTH112 - pathlib's would raise
        return Path(folder).resolve()
    remedy = suggestion(text, profiles) if profiles else "Run `heed calibrate`."
    raise HeedError(f"{text!r:.200} is neither a calibrated pilot nor a profile's folder. {remedy}")


def gaze_calibration(profile: Path) -> Path:
    """The gaze tracker's file lies beside the profile, so that training anew does not lose it."""
    return profile.with_name(f"{profile.name}.gaze.json")


def _default_file() -> Path:
    return data_home() / "default_pilot"


def _folder_name(name: str) -> str:
    # Dots and slashes are escaped with the rest, so no name can lead out of the pilots' folder.
    return "".join(
        letter if letter.isalnum() else quote(letter, safe="").replace(".", "%2E") for letter in name
    )
