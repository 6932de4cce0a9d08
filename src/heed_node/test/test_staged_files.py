import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from heed_node.errors import HeedError
from heed_node.files import data_home, refuse_to_overwrite, staged


def write_folder(destination, text, then=lambda: None, **options):
    with staged(destination, **options) as path:
        path.mkdir()
        (path / text).write_text(text)
        then()


def full_disk():
    raise OSError(errno.ENOSPC, "No space left on device")


def contents(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*"))


def test_nothing_is_overwritten_without_force(tmp_path):
    write_folder(tmp_path / "out", "old")
    with pytest.raises(HeedError, match="already exists"):
        write_folder(tmp_path / "out", "new")
    assert contents(tmp_path) == ["out", "out/old"]
    write_folder(tmp_path / "out", "new", force=True)
    assert contents(tmp_path) == ["out", "out/new"]


def test_an_empty_folder_may_be_filled(tmp_path):
    (tmp_path / "out").mkdir()
    write_folder(tmp_path / "out", "new")
    assert contents(tmp_path) == ["out", "out/new"]


def test_a_failed_write_leaves_the_old_result_whole(tmp_path):
    write_folder(tmp_path / "out", "old")
    with pytest.raises(HeedError, match="out: cannot be written: No space left"):
        write_folder(tmp_path / "out", "new", then=full_disk, force=True)
    assert contents(tmp_path) == ["out", "out/old"]


def test_a_folder_may_be_forced_over_a_file(tmp_path):
    (tmp_path / "out").touch()
    write_folder(tmp_path / "out", "new", force=True)
    assert contents(tmp_path) == ["out", "out/new"]


def test_a_file_never_replaces_a_folder(tmp_path):
    write_folder(tmp_path / "out", "old")
    with pytest.raises(HeedError), staged(tmp_path / "out", force=True) as path:
        path.write_text("a file")
    assert contents(tmp_path) == ["out", "out/old"]


def test_data_lives_in_the_users_data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    assert data_home() == tmp_path / "heed"


# Dies before each change to the disk in turn, as abruptly as by a kill.
DYING_WRITER = """
import itertools, os, sys
from pathlib import Path
from heed_node import _swapping
from heed_node.files import staged

CHANGES = {"os.mkdir", "os.link", "os.rename", "os.rmdir", "fcntl.flock", "ctypes.dlopen"}
if sys.argv[2] == "two renames":
    _swapping._exchange = lambda *_: False
for last in itertools.count():
    folder = Path(sys.argv[1], str(last), "out")
    folder.mkdir(parents=True)
    for name in ("old", "mine"):
        (folder / name).touch()
    if not os.fork():
        calls = itertools.count()
        sys.addaudithook(lambda event, _: event in CHANGES and next(calls) == last and os._exit(1))
        with staged(folder, force=True, keep=lambda path: path.name == "mine") as path:
            path.mkdir()
            (path / "new").touch()
        os._exit(0)
    if not os.wait()[1]:
        break
"""


@pytest.mark.parametrize("swap", ["one exchange", "two renames"])
def test_a_kill_at_any_step_leaves_the_old_or_the_new_and_the_next_writer_tidies(swap, tmp_path):
    subprocess.run([sys.executable, "-c", DYING_WRITER, tmp_path, swap], check=True)
    whole = {("mine", "old"), ("mine", "new")}

    at_once = {tuple(contents(folder / "out")) for folder in tmp_path.iterdir()}
    for folder in tmp_path.iterdir():
        refuse_to_overwrite(folder / "out", force=True)

    assert at_once == (whole if swap == "one exchange" else {*whole, ()})
    assert {tuple(contents(folder / "out")) for folder in tmp_path.iterdir()} == whole
    assert {path.name for path in tmp_path.glob("*/*")} == {"out"}


def test_a_writer_at_work_is_no_leftover(tmp_path):
    write_folder(tmp_path / "out", "slow", lambda: write_folder(tmp_path / "out", "quick"), force=True)
    assert contents(tmp_path) == ["out", "out/slow"]


def test_all_is_on_the_disk_before_the_swap_and_the_swap_after_it(tmp_path, monkeypatch):
    synced = []

    def note(descriptor):
        synced.append((Path(f"/proc/self/fd/{descriptor}").readlink().name, (tmp_path / "out").exists()))

    monkeypatch.setattr(os, "fsync", note)
    write_folder(tmp_path / "out", "new")
    assert synced == [("new", False), ("out", False), (tmp_path.name, True)]
