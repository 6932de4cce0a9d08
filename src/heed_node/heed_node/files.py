"""Where users' data is kept, and writing that never leaves half a result."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from heed_node.errors import HeedError


def data_home() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "heed"


def is_vacant(path: Path) -> bool:
    return not os.path.lexists(path) or (path.is_dir() and not any(path.iterdir()))


def refuse_to_overwrite(destination: Path, force: bool) -> None:
    """Call this before long work too, so that the user hears at once."""
    if not (force or is_vacant(destination)):
        raise HeedError(f"{destination}: already exists. Choose another name, or pass --force.")


@contextmanager
def staged(destination: Path, *, force: bool = False) -> Iterator[Path]:
    """Yield a path at which to make a file or folder, and move it into place if all goes well."""
    refuse_to_overwrite(destination, force)
    target = destination.resolve()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        stage = Path(tempfile.mkdtemp(prefix=f".{target.name}.", dir=target.parent))
        try:
            yield stage / target.name
            _swap(stage / target.name, target, aside=stage / f"{target.name}.old")
        finally:
            shutil.rmtree(stage, ignore_errors=True)
    except OSError as error:
        raise HeedError(f"{destination}: cannot be written: {error.strerror or error}.") from error


def _swap(new: Path, target: Path, aside: Path) -> None:
    if not (new.is_dir() and target.exists()):
        new.replace(target)
        return
    # A folder cannot replace anything in a single step.
    target.rename(aside)
    try:
        new.rename(target)
    except BaseException:
        aside.rename(target)
        raise
