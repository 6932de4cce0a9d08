"""Put a new file or folder in the place of an old one, so that a kill at any moment leaves one of them."""

import ctypes
import errno
import fcntl
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

NEW, ASIDE, LOCK = "new", "old", "lock"  # in a stage
AT_FDCWD, RENAME_EXCHANGE = -100, 2
UNSUPPORTED = (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP)
LONGEST_NAME = 50  # characters of a target's name in its stage's, where each may take four bytes


@contextmanager
def stage_for(target: Path) -> Iterator[Path]:
    """A path beside the target, with its name. Its writer holds a lock, which a kill lets go."""
    while True:
        stage = Path(tempfile.mkdtemp(prefix=_prefix(target), dir=target.parent))
        try:
            # Another writer may have taken it for a leftover before it was locked.
            with suppress(FileNotFoundError, BlockingIOError):
                lock = _locked(stage)
                break
        except OSError:
            shutil.rmtree(stage, ignore_errors=True)
            raise
    with lock:
        try:
            (stage / NEW).mkdir()
            yield stage / NEW / target.name
        finally:
            _clear(stage, target)


def clear_leftovers(target: Path) -> None:
    """Remove the stages of writers that were killed."""
    is_stage = re.compile(re.escape(_prefix(target)) + r"\w{8}").fullmatch
    with suppress(OSError):
        for stage in [path for path in target.parent.iterdir() if is_stage(path.name)]:
            if not stage.is_symlink():
                with suppress(OSError), _locked(stage):
                    _clear(stage, target)


def swap(new: Path, target: Path) -> None:
    """`new` is a path from `stage_for`."""
    for path in (*new.rglob("*"), new):
        _sync(path)
    if not (new.is_dir() and target.exists()):
        new.replace(target)
    elif not _exchange(new, target):
        aside = new.parent.with_name(ASIDE)
        aside.mkdir()
        target.rename(aside / target.name)
        new.rename(target)
    with suppress(PermissionError):  # a folder that may be written but not listed
        _sync(target.parent)


def _prefix(target: Path) -> str:
    return f".{target.name[:LONGEST_NAME]}.heed-stage-"


def _locked(stage: Path) -> IO[bytes]:
    lock = (stage / LOCK).open("ab")
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        (stage / LOCK).stat()
    except OSError as error:
        if error.errno not in (errno.ENOLCK, *UNSUPPORTED):
            lock.close()
            raise
    return lock


def _clear(stage: Path, target: Path) -> None:
    """What was moved aside and never replaced goes back."""
    for old in (stage / ASIDE).glob("*"):
        if not os.path.lexists(place := target.with_name(old.name)):
            old.rename(place)
    shutil.rmtree(stage, ignore_errors=True)


def _exchange(one: Path, other: Path) -> bool:
    """In a single step. False on a file system that cannot, such as NFS."""
    renameat2 = getattr(ctypes.CDLL(None, use_errno=True), "renameat2", None)
    if renameat2 is None:
        return False
    if not renameat2(AT_FDCWD, os.fsencode(one), AT_FDCWD, os.fsencode(other), RENAME_EXCHANGE):
        return True
    if (code := ctypes.get_errno()) in UNSUPPORTED:
        return False
    raise OSError(code, os.strerror(code))


def _sync(path: Path) -> None:
    if path.is_symlink() or not (path.is_file() or path.is_dir()):
        return
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in UNSUPPORTED:
            raise
    finally:
        os.close(descriptor)
