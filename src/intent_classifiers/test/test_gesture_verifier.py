"""What was never taught is turned away, a turned band is followed, and the thresholds are the pilot's own."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from arm_recordings import commands, flicks, judged
from brief_training import brief_training
from scipy.spatial.transform import Rotation

from heed_node.errors import HeedError
from heed_recordings.sources import read_recording
from intent_classifiers.evaluation._curve import curve
from intent_classifiers.evaluation.scores import score
from intent_classifiers.gesture.classifier import GestureClassifier
from intent_classifiers.gesture.default import _base, memory
from intent_classifiers.gesture.default._placement import Placement, possible_turns
from intent_classifiers.gesture.default.frames import Frames
from intent_classifiers.gesture.default.repetitions import Repetition
from intent_classifiers.profile import Profile
from intent_classifiers.timeline import timeline
from intent_classifiers.training import train_profile
from signal_sync.streams import EMG, Label

TAUGHT = ["left", "wave", "up"]


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    with brief_training(frames=2500, steps=100):
        return train_profile([flicks([*TAUGHT, "hover"] * 4)], tmp_path_factory.mktemp("arm"))


def edited(profile, folder, **settings):
    shutil.copytree(profile.folder, folder)
    manifest = json.loads((folder / "profile.json").read_text())
    manifest["gesture"]["settings"] |= settings
    (folder / "profile.json").write_text(json.dumps(manifest))
    return Profile.load(folder)


def louder(recording, channels, factor):
    emg = recording.streams[EMG]
    moving = (np.abs(emg.times % 2 - 0.7) < 0.3)[:, None] & np.isin(np.arange(8), channels)
    return replace(recording, streams={EMG: replace(emg, values=np.where(moving, factor, 1) * emg.values)})


def test_a_near_miss_that_the_network_takes_for_a_gesture_is_turned_away(profile, tmp_path):
    near_miss = louder(flicks(["left"] * 3, seed=1), [7], np.float32(5))
    unverified = edited(profile, tmp_path / "unverified", margins=dict.fromkeys(TAUGHT, -90))

    assert commands(unverified, near_miss) == ["left"] * 3
    assert commands(profile, near_miss) == []
    assert commands(profile, flicks(TAUGHT, seed=1)) == TAUGHT


def test_a_turned_band_is_followed_after_two_gestures_and_fits_again(profile):
    turned = flicks(TAUGHT * 3, seed=1, turned=4)
    judgements = judged(profile, turned)

    assert commands(profile, turned)[-6:] == TAUGHT * 2
    assert all(judgement.band_fits for time, judgement in judgements if time > 6)


def movement(turns, *matches):
    scores = np.full((len(turns), 3), -20.0)
    for turn, gesture in matches:
        scores[turns == turn, gesture] = 10
    return scores


@pytest.mark.parametrize(
    ("movements", "with_imu", "turn"),
    [
        ([(2, 0), (2, 1)], False, 2),
        ([(2, 0)] * 12, False, 0),
        ([(2, 0), (-1, 1)] * 6, False, 0),
        ([(2, 0), (2, 1)] + [(0, 0), (0, 1)] * 2, False, 0),
        ([(2, 0), (2, 1)], True, 0),
        ([(0.5, 0), (0.5, 1)], True, 0.5),
    ],
    ids=["two alike", "one, often", "two unlike", "put back", "far, with an IMU", "near, with an IMU"],
)
def test_only_two_gestures_turned_alike_move_the_band(movements, with_imu, turn):
    turns = possible_turns(8, is_emg=True, with_imu=with_imu)
    placement = Placement(turns)
    for match in movements:
        for _ in range(6):
            placement.add(movement(turns, match))
        placement.rest()

    assert placement.turn == turn


def test_one_round_will_do_for_a_refit(profile, tmp_path):
    with brief_training(frames=2500, steps=100):
        refitted = train_profile([flicks(TAUGHT, seed=2, turned=1)], tmp_path, base=profile)

    assert commands(refitted, flicks(TAUGHT, seed=3, turned=1)) == TAUGHT
    assert refitted.manifest.gesture.findings[0].startswith("Of 3 gestures held out of training, 3 were")


def test_a_refit_turns_the_remembered_imu_with_the_band():
    def repetition(gesture, channel, up):
        power = np.diag(1 + 99 * (np.arange(8) == channel % 8) + 30 * (np.arange(8) == (channel + 1) % 8))
        motion = np.tile(up, (4, 3, 1)).astype(np.float32)
        frames = Frames(np.tile(power, (4, 2, 1, 1)).astype(np.float32), np.zeros((4, 0)), motion)
        return Repetition(gesture, frames, 4, end=4)

    poses = [("left", 0, [0, 0.6, 0.8]), ("up", 3, [0.6, 0, 0.8])]
    roll = Rotation.from_euler("x", 90, degrees=True)
    now = [repetition(name, channel + 2, roll.apply(up)) for name, channel, up in poses]

    for old, new in zip(memory.refitted([repetition(*pose) for pose in poses], now, 0.5), now, strict=True):
        assert old.frames.motion == pytest.approx(new.frames.motion, abs=1e-5)
        assert old.frames.power == pytest.approx(new.frames.power, rel=0.01)


def test_a_budget_moves_the_margins_and_the_risky_gesture_is_named(tmp_path):
    """This pilot's other use is now and then nearly `left`."""
    recording = flicks([*TAUGHT, "hover"] * 4 + ["left", "hover", "hover", "hover"] * 4)
    emg = recording.streams[EMG]
    other = louder(recording, [7], np.float32(2)).streams[EMG].values
    recording = replace(
        recording,
        streams={EMG: replace(emg, values=np.where(emg.times[:, None] > 32, other, emg.values))},
        labels=(*recording.labels[:16], Label(32, 64, "unknown")),
    )
    with brief_training():
        wary, lenient = (
            train_profile([recording], tmp_path / str(budget), false_per_hour=budget).manifest.gesture
            for budget in (1, 1000)
        )

    assert all(wary.settings["margins"][name] > lenient.settings["margins"][name] for name in TAUGHT)
    assert wary.scores["false_per_hour"] < lenient.scores["false_per_hour"]
    assert any(finding.startswith("Other use comes closest to left,") for finding in lenient.findings)


def test_only_the_default_model_takes_a_budget(tmp_path):
    with pytest.raises(HeedError, match="only the default gesture model"):
        train_profile([flicks(TAUGHT)], tmp_path, models={"gesture": "lda"}, false_per_hour=5)


def test_the_curve_passes_through_the_profile_as_it_stands(profile):
    near_misses = louder(flicks(["left"] * 3, seed=1), [7], np.float32(3))
    takes = [flicks(TAUGHT, seed=1), replace(near_misses, labels=(Label(0, 6, "unknown"),))]
    rows = {row.pop("margins_raised_by"): row for row in curve(profile, takes)}
    scores = score([(timeline(profile, take), take.labels) for take in takes])

    assert rows[0] == {name: scores[name] for name in rows[0]}
    assert rows[min(rows)]["false_commands"] > rows[max(rows)]["false_commands"]


def test_margins_or_a_verifier_of_other_gestures_are_refused(profile, tmp_path):
    with pytest.raises(HeedError, match="margins' must list exactly: left, up, wave"):
        GestureClassifier(edited(profile, tmp_path / "margins", margins={"left": 1}))
    swapped = edited(profile, tmp_path / "swapped")
    shutil.copy(swapped.folder / "gesture.memory.onnx", swapped.folder / "gesture.verifier.onnx")
    with pytest.raises(HeedError, match="does not fit its network"):
        GestureClassifier(swapped)


def test_the_base_model_is_stored_without_loss_and_suits_any_sensor(tmp_path):
    _base.write([_base.usual_spreads(8, is_emg=True)], [1], "", tmp_path / "base.json")
    written, shipped = (json.loads(path.read_text()) for path in (tmp_path / "base.json", _base.FILE))

    assert all(np.allclose(written[key], shipped[key]) for key in ("within", "between"))
    for channels in (1, 3, 8, 16):
        spreads = _base.usual_spreads(channels, is_emg=True)
        assert min(np.linalg.eigvalsh([spreads.within, spreads.between]).ravel()) > 0


@pytest.mark.heavy
def test_a_real_pose_on_a_band_that_was_moved(datasets, tmp_path):
    """`heed bench accuracy` measures everybody."""
    calibration, test = (read_recording(datasets / "shifted/p03" / take) for take in ("calibrate", "test"))
    with brief_training(frames=5000, steps=200):
        profile = train_profile([calibration], tmp_path)
    scores = score([(timeline(profile, test), test.labels)])

    assert scores["obeyed"] > 0.7
    assert scores["wrong"] < 0.1
