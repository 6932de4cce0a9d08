import numpy as np
import pytest

from heed_bringup.cli import main
from heed_recordings.sources import read_recording
from signal_sync.streams import EEG, Label


def convert(*arguments):
    return main(["convert", *map(str, arguments)])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "myo.log"
    path.write_text("".join(f"{n / 200},{n},1,2,3,4,5,6,-7\n" for n in range(400)))
    return path


@pytest.fixture
def cues(tmp_path):
    path = tmp_path / "cues.csv"
    path.write_text("Start;End;Label\n0,5;1,5;Rotate Left\n")
    return path


def test_a_log_and_a_labels_table_become_a_folder(log, cues, tmp_path, capsys):
    assert convert(log, tmp_path / "take", "--labels", cues) == 0

    printed = capsys.readouterr().out
    assert printed.startswith("emg: 400 samples of 8 channels at 200 Hz, 2.0 s\n")
    assert "\nlabels: 1\n  rotate_left (1)\n" in printed
    assert read_recording(tmp_path / "take").labels == (Label(0.5, 1.5, "rotate_left"),)


def test_a_labels_table_alone_is_written_clean(cues, tmp_path):
    assert convert(cues, tmp_path / "take") == 0

    assert contents(tmp_path / "take") == {"labels.csv": b"start,end,label\n0.5,1.5,rotate_left\n"}


@pytest.mark.graph
def test_a_folder_comes_back_from_a_repaired_bag_byte_for_byte(log, cues, tmp_path):
    assert convert(log, tmp_path / "take", "--labels", cues) == 0
    assert convert(tmp_path / "take", tmp_path / "take.bag") == 0
    assert convert("--repair", tmp_path / "take.bag", tmp_path / "copy.bag") == 0
    assert convert(tmp_path / "copy.bag", tmp_path / "back") == 0

    assert contents(tmp_path / "back") == contents(tmp_path / "take")


def test_nothing_is_replaced_without_force_nor_by_a_failure(log, cues, tmp_path, capsys):
    convert(log, tmp_path / "take")
    capsys.readouterr()
    before = contents(tmp_path / "take")

    assert convert(log, tmp_path / "take", "--labels", cues) == 2
    assert convert(log, tmp_path / "take", "--labels", log, "--force") == 2
    assert convert(log, tmp_path, "--force") == 2

    exists, no_labels, holds_source = capsys.readouterr().err.splitlines()
    assert "pass --force" in exists
    assert "the column 'start' is missing" in no_labels
    assert "holds the source" in holds_source
    assert contents(tmp_path / "take") == before
    assert convert(log, tmp_path / "take", "--labels", cues, "--force") == 0
    assert "labels.csv" in contents(tmp_path / "take")


def test_force_never_deletes_what_the_result_would_not_hold(log, cues, tmp_path, capsys):
    take = tmp_path / "take"
    convert(log, take)
    (take / "cues.csv").write_bytes(cues.read_bytes())
    before = contents(take)

    for arguments, cause in {
        (take, take): "is the source",
        ("--repair", take, take): "is the source",
        (log, take, "--labels", take / "cues.csv"): "holds the labels table",
        (cues, take): "holds only labels",
    }.items():
        assert convert(*arguments, "--force") == 2
        assert cause in capsys.readouterr().err
    assert contents(take) == before


@pytest.mark.parametrize("kept", ["mine/profile.json", "mine"])
def test_force_replaces_nothing_but_a_recording(kept, log, tmp_path, capsys):
    (tmp_path / kept).parent.mkdir(exist_ok=True)
    (tmp_path / kept).write_text("{}")

    assert convert(log, tmp_path / "mine", "--force") == 2
    assert "is not a recording" in capsys.readouterr().err
    assert (tmp_path / kept).read_text() == "{}"


def test_a_destination_that_cannot_be_looked_at_is_refused(log, tmp_path, capsys):
    assert convert(log, tmp_path / ("x" * 300)) == 2
    assert "cannot be written" in capsys.readouterr().err


def test_a_destination_named_like_a_file_does_not_become_a_folder(log, tmp_path, capsys):
    assert convert(log, tmp_path / "take.mcap") == 2
    assert "use .bag for a bag" in capsys.readouterr().err


def test_a_real_emotiv_capture_converts_with_its_serial(datasets, tmp_path):
    from emotiv_driver.capture import read_capture

    capture = min(datasets.glob("devices/emotiv/*/epocplus_UD20160103001874_*_encrypted.bin"))

    assert convert(capture, tmp_path / "take", "--serial", "UD20160103001874") == 0

    eeg = read_recording(tmp_path / "take").streams[EEG]
    assert eeg.rate == 128
    assert np.array_equal(eeg.values, read_capture(capture, "UD20160103001874").streams[EEG].values)


@pytest.mark.parametrize("name", ["take", "take.rosbag2"])
def test_force_keeps_the_users_own_files_and_drops_the_old_labels(name, log, cues, tmp_path):
    convert(log, tmp_path / name, "--labels", cues)
    (tmp_path / name / "consent.pdf").write_text("precious")

    assert convert(log, tmp_path / name, "--force") == 0

    assert (tmp_path / name / "consent.pdf").read_text() == "precious"
    assert read_recording(tmp_path / name).labels == ()


def test_anyreader_opens_new_bags_and_heed_reads_the_old_name_too(log, tmp_path, capsys):
    from rosbags.highlevel import AnyReader

    from heed_recordings.journal import new_bag_path

    new, old = tmp_path / new_bag_path().name, tmp_path / "old.bag"
    assert (convert(log, new), convert(log, old)) == (0, 0)

    with AnyReader([new]) as reader:
        assert sum(len(reader.deserialize(data, c.msgtype).data) for c, _, data in reader.messages()) == 3200
    assert len(read_recording(old).streams["emg"]) == 400
    assert "AnyReader" in capsys.readouterr().err


def test_an_edf_replaces_only_an_edf(log, tmp_path, heed):
    heed("convert", log, tmp_path / "take.edf")
    heed("convert", log, tmp_path / "take.edf", "--force", "--channels", "emg1,emg8")
    (tmp_path / "mine.edf").write_text("precious")

    assert read_recording(tmp_path / "take.edf").streams["emg"].values[-1].tolist() == [399, -7]
    assert "is not a recording" in heed("convert", log, tmp_path / "mine.edf", "--force", status=2).err
