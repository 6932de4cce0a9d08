"""Where users' data is kept, and writing that never leaves half a result."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from heed_node import _swapping
from heed_node.errors import HeedError


def data_home() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "heed"


def is_vacant(path: Path) -> bool:
    return not os.path.lexists(path) or (path.is_dir() and not any(path.iterdir()))


def refuse_to_overwrite(destination: Path, force: bool) -> None:
    """Call this before long work too, so that the user hears at once. It tidies up after a killed writer."""
    _swapping.clear_leftovers(Path(os.path.realpath(destination)))
    if not (force or is_vacant(destination)):
        raise HeedError(f"{destination}: already exists. Choose another name, or pass --force.")


@contextmanager
def staged(
    destination: Path, *, force: bool = False, keep: Callable[[Path], bool] | None = None
) -> Iterator[Path]:
    """Yield a path at which to make a file or folder, and move it into place if all goes well.

    `keep` says which entries of a folder that is replaced are the user's own, and so stay.
    """
    refuse_to_overwrite(destination, force)
    target = destination.resolve()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with _swapping.stage_for(target) as new:
            yield new
            if keep and new.is_dir() and target.is_dir():
                for entry in filter(keep, target.iterdir()):
                    _carry(entry, new / entry.name)
            _swapping.swap(new, target)
    except OSError as error:
        raise HeedError(f"{destination}: cannot be written: {error.strerror or error}.") from error


def _carry(old: Path, new: Path) -> None:
    if old.is_dir() and not old.is_symlink():
        shutil.copytree(old, new, symlinks=True)
        return
    try:
        os.link(old, new, follow_symlinks=False)
    except FileExistsError:
        raise
    except OSError:  # a file system without hard links
        shutil.copy2(old, new, follow_symlinks=False)
