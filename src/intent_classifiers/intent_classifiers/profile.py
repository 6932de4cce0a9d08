"""A profile: one pilot's folder of ONNX networks and a JSON manifest.

A profile may come from a stranger, so it names no paths and nothing in it is followed or executed.
"""

import dataclasses
import json
import os
import re
import stat
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from heed_node import schema
from heed_node.documents import parse_json, refuse_other_format
from heed_node.errors import HeedError
from heed_node.files import is_vacant, refuse_to_overwrite, staged
from intent_classifiers.parts import FORMAT, PARTS, Manifest

if TYPE_CHECKING:
    from intent_classifiers.network import Network

Settings = TypeVar("Settings")

MANIFEST = "profile.json"
MAX_MANIFEST_BYTES = 4 * 2**20
MAX_NETWORK_BYTES = 64 * 2**20
NETWORK_NAME = re.compile(r"[a-z0-9_]{1,64}")
_OWN_NETWORK = re.compile(rf"({'|'.join(PARTS)})\.{NETWORK_NAME.pattern}\.onnx")
_LITTER = (f"{MANIFEST}~", f".{MANIFEST}.swp", ".DS_Store")
REMEDY = "Make a profile with `heed train` or `heed calibrate`."


@dataclass(frozen=True)
class Profile:
    folder: Path
    manifest: Manifest

    @classmethod
    def load(cls, folder: str | Path) -> "Profile":
        if folder == "":
            raise HeedError(f"no profile was named. {REMEDY}")
        path = Path(folder, MANIFEST)
        data = parse_json(_read(path, MAX_MANIFEST_BYTES), str(path))
        refuse_other_format(data, FORMAT, str(path))
        manifest = schema.parse(Manifest, data, str(path))
        for name, section in manifest.sections.items():
            if problem := section.problem():
                raise HeedError(f"{path}: in '{name}', {problem}")
        return cls(Path(folder), manifest)

    @classmethod
    def save(
        cls,
        folder: Path,
        manifest: Manifest,
        networks: Mapping[str, Mapping[str, bytes]],
        *,
        force: bool = False,
    ) -> "Profile":
        """Write all of a profile or nothing. `networks` is by part, then by name."""
        check_destination(folder, force)
        fields = {key: value for key, value in dataclasses.asdict(manifest).items() if value is not None}
        with staged(folder, force=force, keep=_is_the_users) as stage:
            stage.mkdir()
            (stage / MANIFEST).write_text(json.dumps(fields, indent=2, allow_nan=False) + "\n")
            for part, named in networks.items():
                for name, data in named.items():
                    _network_path(stage, part, name).write_bytes(data)
            return cls(folder, cls.load(stage).manifest)

    @property
    def where(self) -> str:
        """What an error message calls the manifest."""
        return str(self.folder / MANIFEST)

    def require(self, part: str) -> Any:
        """The part's section, for a caller that cannot do without it."""
        if part not in self.manifest.sections:
            raise HeedError(f"{self.where}: has no {part} part. Train it on a recording that has one.")
        return self.manifest.sections[part]

    def settings(self, part: str, kind: type[Settings]) -> Settings:
        """Those of the part's model."""
        return schema.parse(kind, self.require(part).settings, f"{self.where}: {part}.settings")

    def network(self, part: str, name: str) -> "Network":
        from intent_classifiers.network import Network

        path = _network_path(self.folder, part, name)
        return Network(_read(path, MAX_NETWORK_BYTES), str(path))

    def networks(self, part: str) -> dict[str, bytes]:
        """Every ONNX file of a part, by name."""
        paths = sorted(self.folder.glob(f"{part}.*.onnx"))
        named = {path.stem.removeprefix(f"{part}."): path for path in paths}
        return {
            name: _read(path, MAX_NETWORK_BYTES)
            for name, path in named.items()
            if NETWORK_NAME.fullmatch(name)
        }


def check_destination(folder: Path, force: bool) -> None:
    """Even `force` replaces only a profile: a slip of the hand must not cost a recording."""
    try:
        refuse_to_overwrite(folder, force=True)  # brings back a profile that a killed writer had moved aside
        if is_vacant(folder):
            return
        if not os.path.lexists(folder / MANIFEST):
            raise HeedError(f"{folder}: exists, and is not a profile. Choose another name.")
        refuse_to_overwrite(folder, force)
        others = sorted(path.name for path in folder.iterdir() if not _is_replaceable(path))
    except OSError as error:
        raise HeedError(f"{folder}: cannot be written: {error.strerror}.") from error
    if others:
        raise HeedError(f"{folder}: holds {others[0]!r}, which would be lost with the profile. Move it out.")


def _is_replaceable(path: Path) -> bool:
    """A profile's own file, or one that may stay beside the new profile, such as a backup."""
    return not path.is_dir() and (path.suffix == ".onnx" or MANIFEST in path.name or path.name[0] == ".")


def _is_the_users(path: Path) -> bool:
    return not (path.name in (MANIFEST, *_LITTER) or _OWN_NETWORK.fullmatch(path.name))


def _network_path(folder: Path, part: str, name: str) -> Path:
    if not NETWORK_NAME.fullmatch(name):
        raise HeedError(f"{folder}: {name!r:.70} cannot name a network; use a-z, 0-9 and _.")
    return folder / f"{part}.{name}.onnx"


def _read(path: Path, limit: int) -> bytes:
    try:
        status = path.lstat()
        if not stat.S_ISREG(status.st_mode):
            raise HeedError(f"{path}: is a link or a special file. A profile holds plain files only.")
        if status.st_size > limit:
            raise HeedError(f"{path}: is larger than {limit // 2**20} MiB, which no profile needs. {REMEDY}")
        return path.read_bytes()
    except OSError as error:
        raise HeedError(f"{path}: cannot be read: {error.strerror}. {REMEDY}") from error
