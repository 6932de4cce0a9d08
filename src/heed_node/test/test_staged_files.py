import errno

import pytest

from heed_node.errors import HeedError
from heed_node.files import data_home, staged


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
