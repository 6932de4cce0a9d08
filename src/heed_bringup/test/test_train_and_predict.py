import csv
import shutil
from dataclasses import replace

import pytest

from heed_node.vocabulary import VOCABULARY
from heed_recordings.folder import write_folder
from heed_sim.pilot import calibration_recording
from intent_classifiers.gesture.default import perceptron, training
from intent_classifiers.profile import Profile


def test_train_refit_and_predict(heed, tmp_path, monkeypatch):
    # This is a test of the commands, so a little training will do.
    monkeypatch.setattr(training, "REHEARSED_FRAMES", 2000)
    monkeypatch.setattr(perceptron, "STEPS", 50)
    recording = calibration_recording(repetitions=2)
    write_folder(recording, tmp_path / "whole")
    write_folder(
        replace(recording, streams={n: recording.streams[n] for n in ("emg", "imu")}), tmp_path / "arm"
    )
    write_folder(replace(recording, streams={"eeg": recording.streams["eeg"]}), tmp_path / "head")

    trained = heed("train", tmp_path / "whole", "--out", tmp_path / "monday")
    assert "gestures held out of training" in trained.out
    assert "learning the gestures" in trained.err

    refitted = heed("train", tmp_path / "arm", "--from", tmp_path / "monday", "--out", tmp_path / "tuesday")
    monday, tuesday = Profile.load(tmp_path / "monday"), Profile.load(tmp_path / "tuesday")
    assert "distraction (unchanged):" in refitted.out
    assert tuesday.manifest.distraction == monday.manifest.distraction
    assert tuesday.networks("distraction") == monday.networks("distraction")
    assert tuesday.networks("gesture") != monday.networks("gesture")

    shutil.rmtree(tmp_path / "monday")
    for name, has_arm, has_head in (("whole", True, True), ("arm", True, False), ("head", False, True)):
        for labels in (tmp_path / name).glob("labels.*"):
            labels.write_text("predict must not read this")
        rows = list(csv.DictReader(heed("predict", tuesday.folder, tmp_path / name).out.splitlines()))
        assert list(rows[0])[:4] == ["time", "gesture", "distracted", "distraction"]
        assert rows[-1]["gesture"] in (VOCABULARY if has_arm else [""])
        assert rows[-1]["distracted"] in (["0", "1"] if has_head else [""])


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["predict", "nobody", "flight"], "nobody/profile.json: cannot be read"),
        (["train", "take", "--out", "new", "--seed", "-1"], "--seed"),
        (["train", "take", "--out", "new", "--false-per-hour", "nan"], "from 0.1 to 1000"),
        (["train", "take", "--out", "new", "--from", "nobody"], "nobody/profile.json"),
        (["train", "take", "--out", "take", "--force"], "is not a profile"),
    ],
)
def test_bad_input_gets_one_line(heed, tmp_path, monkeypatch, arguments, complaint):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "take").mkdir()
    (tmp_path / "take" / "emg.csv").touch()

    assert complaint in heed(*arguments, status=2).err
    assert [path.name for path in tmp_path.iterdir()] == ["take"]
