import os
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from heed_cockpit.pilots import Pilot, calibrated_pilots, default_pilot, gaze_calibration, resolve_profile
from heed_node.errors import HeedError
from heed_node.files import data_home


def calibrated(name):
    pilot = Pilot.named(name)
    pilot.profile.mkdir(parents=True)
    pilot.make_default()
    return pilot


@pytest.mark.parametrize("name", ["Zoë", "..", "../up", "/etc", "50%2F", "<b>x</b>", "李 雷", "~", "-n"])
def test_any_name_is_text_and_comes_back_as_it_was(name):
    pilot = calibrated(name)
    assert pilot.folder.resolve().parent == (data_home() / "pilots").resolve()
    assert calibrated_pilots() == [Pilot(name)]
    assert resolve_profile(name) == resolve_profile() == pilot.profile


@given(st.text(max_size=60))
def test_no_name_leaves_the_pilots_folder(text):
    try:
        folder = Pilot.named(text).folder
    except HeedError:
        return
    assert os.path.normpath(folder.parent) == os.path.normpath(folder / "..") == str(data_home() / "pilots")


@pytest.mark.parametrize("name", ["", "  ", "a\nb", "a\0", "\x1b[2J", "x" * 41, "\udc80"])
def test_an_unusable_name_is_refused_in_one_line(name):
    with pytest.raises(HeedError, match="pilot's name") as refusal:
        Pilot.named(name)
    assert "\n" not in str(refusal.value)


def test_nobody_stands_in_for_a_default_pilot_who_is_gone():
    first, second = calibrated("first"), calibrated("second")
    first.make_default()
    assert default_pilot() == first
    shutil.rmtree(first.profile)
    with pytest.raises(HeedError, match="the default pilot, 'first', has no profile"):
        resolve_profile()
    (data_home() / "default_pilot").unlink()
    assert default_pilot() == second  # the only one, and nobody was ever chosen
    first.profile.mkdir()
    with pytest.raises(HeedError, match="no pilot is the default"):
        resolve_profile()


@pytest.mark.parametrize("spelling", ["o'brien", "O\u2019Brien", "OBRIEN", "O\u00b4Brien "])
def test_case_and_apostrophes_make_no_other_pilot(spelling):
    assert calibrated("O'Brien").profile == resolve_profile(spelling)


def test_namesakes_that_exist_already_both_open_and_a_third_spelling_is_a_question():
    lower, upper = calibrated("ada"), calibrated("Ada")
    assert (resolve_profile("ada"), resolve_profile("Ada")) == (lower.profile, upper.profile)
    with pytest.raises(HeedError, match="do you mean 'Ada' or 'ada'"):
        resolve_profile("ADA")


def test_a_folder_stands_for_itself(tmp_path):
    assert resolve_profile(tmp_path) == tmp_path
    assert gaze_calibration(tmp_path / "mine") == tmp_path / "mine.gaze.json"


def test_a_missing_profile_names_the_remedy():
    with pytest.raises(HeedError, match="heed calibrate"):
        resolve_profile()
    calibrated("first")
    with pytest.raises(HeedError, match="Did you mean 'first'"):
        resolve_profile("frist")
    with pytest.raises(HeedError, match="neither"):
        resolve_profile("x" * 5000)
