import json
import shutil
import stat
import zipfile
from pathlib import Path

import pytest

from heed_cockpit._progress import Run, keep
from heed_cockpit.pilots import Pilot, _claim, default_pilot, gaze_calibration, resolve_profile
from heed_recordings.course import Measures
from intent_classifiers.profile import Profile

PROFILE = Path(__file__).parent / "fixtures" / "profile-0.1"


@pytest.fixture
def lab():
    for name in ("Ada", "O'Brien"):
        shutil.copytree(PROFILE, Pilot(name).profile)
    gaze_calibration(Pilot("Ada").profile).write_text("{}")
    Pilot("Ada").make_default()


def test_with_nobody_the_list_says_what_to_do(heed):
    assert "heed calibrate" in heed("pilots").out


def test_the_list_says_who_can_fly_how_and_how_well(heed, lab):
    Pilot("Broken").profile.mkdir(parents=True)
    ada, broken, _ = json.loads(heed("pilots", "--json").out)["pilots"]
    assert (ada["default"], ada["modes"]) == (True, ["gesture", "hands-free"])
    assert ada["scores"]["gestures obeyed"] == Profile.load(PROFILE).manifest.gesture.scores["obeyed"]
    assert "cannot be read" in broken["notes"][0]
    assert f"* Ada      gesture, hands-free  {ada['calibrated']}" in heed("pilots").out


def test_the_default_follows_a_rename_and_passes_to_nobody(heed, lab):
    assert "O'Brien is the default" in heed("pilots", "choose", "obrien").out
    heed("pilots", "rename", "O'Brien", "o'brien")
    assert default_pilot() == Pilot("o'brien")
    assert "Nobody is the default" in heed("pilots", "remove", "O'Brien").out
    assert (default_pilot(), "Removed: o'brien" in heed("pilots").out) == (None, True)
    assert "and is the default" in heed("pilots", "restore", "O'Brien").out
    assert Profile.load(resolve_profile()).manifest == Profile.load(PROFILE).manifest


def test_a_name_that_is_removed_twice_loses_neither(heed, lab):
    heed("pilots", "remove", "Ada")
    Pilot("Ada").profile.mkdir(parents=True)
    assert "already" in heed("pilots", "restore", "Ada", status=2).err
    heed("pilots", "remove", "Ada")
    heed("pilots", "restore", "Ada")
    heed("pilots", "choose", "O'Brien")
    heed("pilots", "rename", "Ada", "Newer")
    heed("pilots", "restore", "Ada")
    assert gaze_calibration(Pilot("Ada").profile).exists()


def test_an_export_is_private_and_unpacks_into_another_rig(heed, lab, tmp_path, monkeypatch):
    Pilot("O'Brien").recordings.mkdir()
    (Pilot("O'Brien").recordings / "bag").write_text("signals")
    heed("pilots", "export", "O'Brien", file := tmp_path / "out.zip")
    assert not any("bag" in name for name in zipfile.ZipFile(file).namelist())
    assert "already exists" in heed("pilots", "export", "Ada", file, status=2).err
    heed("pilots", "export", "O'Brien", file, "--recordings", "--force")
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "other"))
    zipfile.ZipFile(file).extractall(tmp_path / "other" / "heed" / "pilots")
    assert Profile.load(resolve_profile("O'Brien")).manifest == Profile.load(PROFILE).manifest
    assert (Pilot("O'Brien").recordings / "bag").read_text() == "signals"


def test_practice_is_listed_and_follows_its_pilot(heed, lab, tmp_path, monkeypatch):
    for seconds in (40.0, 25.0, 30.0):
        keep(Pilot("Ada"), Run(Measures(4, 4, 1.0, seconds, 6.0, 1.1), "hands_free"))
    (Pilot("Ada").folder / "practice" / "torn.json").write_bytes(b"\xff\0")
    for words in ("rename Ada Eve", "remove Eve", "restore Eve", f"export Eve {tmp_path / 'eve.zip'}"):
        heed("pilots", *words.split())
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "other"))
    zipfile.ZipFile(tmp_path / "eve.zip").extractall(tmp_path / "other" / "heed" / "pilots")
    _, _, progress, damage, _ = heed("pilots").out.splitlines()
    assert progress == "    Practice, hands-free: finished 3 of 3, first 40.0 s, last 30.0 s, best 25.0 s"
    assert "torn.json: is not valid JSON" in damage


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("choose Adda", "Did you mean 'Ada'?"),
        ("rename Ada OBRIEN", 'there is a pilot "O\'Brien" already'),
        ("restore Ada", "no removed pilot"),
        ("export Ada profile.json", "ends in .zip"),
        ("remove Ada", "is flying or calibrating"),
        ("rename Ada Eve", "is flying or calibrating"),
        ("forget Ada", "invalid choice"),
    ],
)
def test_a_refusal_changes_nothing(heed, lab, words, complaint):
    before = heed("pilots").out
    with _claim(Pilot("Ada")):
        assert complaint in heed("pilots", *words.split(), status=2).err
    assert heed("pilots").out == before
