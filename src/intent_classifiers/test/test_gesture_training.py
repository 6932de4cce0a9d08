"""What the default gesture model can be trained on, and what it refuses."""

from dataclasses import replace

import pytest
from arm_recordings import commands, flicks, judged, spoilt
from brief_training import brief_training

from heed_node.errors import HeedError
from heed_node.vocabulary import VOCABULARY
from heed_recordings.sources import read_recording
from heed_sim.pilot.body import Pilot, Span
from intent_classifiers.gesture.labels import is_command
from intent_classifiers.profile import Profile
from intent_classifiers.training import train_profile
from signal_sync.streams import EMG, MMG, Label, Recording


@pytest.fixture
def briefly():
    with brief_training():
        yield


@pytest.mark.usefixtures("briefly")
@pytest.mark.parametrize(
    "sensor",
    [{}, {"rate": 50.0}, {"kind": MMG, "channels": 3, "rate": 100.0}],
    ids=["emg", "envelope", "mmg"],
)
def test_three_repetitions_without_rest_will_do(tmp_path, sensor):
    profile = train_profile([flicks(["left", "wave"] * 3, **sensor)], tmp_path)

    assert profile.manifest.gesture.commands == {"left": "left", "wave": "hover", "unknown": "unknown"}
    assert "No other use" in profile.manifest.gesture.findings[-1]
    assert commands(profile, flicks(["wave", "hover", "left"], seed=1, **sensor)) == ["wave", "left"]


def test_a_seed_fixes_the_profile_and_progress_only_grows(tmp_path):
    recording, shares = flicks(["left", "hover"] * 3), []
    with brief_training(frames=300, steps=5):
        first, again, other = (
            train_profile(
                [recording], tmp_path / name, seed=seed, progress=lambda _, share: shares.append(share)
            )
            for name, seed in (("first", 1), ("again", 1), ("other", 2))
        )

    assert first.manifest == again.manifest
    assert first.networks("gesture") == again.networks("gesture") != other.networks("gesture")
    one_run = shares[: shares.index(1.0) + 1]
    assert len(one_run) > 3
    assert one_run == sorted(one_run)


@pytest.mark.usefixtures("briefly")
def test_labels_that_mean_nothing_give_a_profile_too_poor_to_fly(tmp_path):
    recording = replace(flicks(["left"] * 12), labels=flicks(["left", "up", "wave"] * 4).labels)

    assert train_profile([recording], tmp_path).manifest.gesture.too_poor


@pytest.mark.usefixtures("briefly")
def test_a_pilot_who_takes_a_moment_to_let_go_gives_no_false_command(tmp_path):
    late_s, pilot, labels, start = 0.3, Pilot(), [], 0.0
    for gesture in ("up", "takeoff_land") * 3:
        for name, duration in (("hover", 1.5), (gesture, 2.0), ("to_hover", 0.6)):
            labels.append(Label(start, start + duration, name))
            pilot.do(Span(start + late_s, duration, name))
            start += duration

    section = train_profile([Recording(pilot.sense(start), tuple(labels))], tmp_path).manifest.gesture

    assert (section.scores["obeyed"], section.scores["false"], section.too_poor) == (1, 0, False)


@pytest.mark.parametrize(
    ("recording", "complaint"),
    [
        (flicks(["hover"]), "nothing to learn"),
        (replace(flicks(["left"]), labels=(Label(50, 52, "left"),)), "nothing to learn"),
        (spoilt(flicks(["left"]), EMG, 0, 2, 0), "usable signal"),
    ],
)
def test_nothing_is_written_from_a_useless_recording(tmp_path, recording, complaint):
    with pytest.raises(HeedError, match=complaint):
        train_profile([recording], tmp_path / "profile")
    assert not (tmp_path / "profile").exists()


@pytest.mark.usefixtures("briefly")
def test_a_refit_follows_a_turned_band_even_for_a_gesture_not_repeated(tmp_path):
    monday = train_profile([flicks(["left", "wave", "up", "hover"] * 4)], tmp_path)
    manifest = tmp_path / "profile.json"
    manifest.write_text(manifest.read_text().replace('"wave": "hover"', '"wave": "forward"'))
    turned = flicks(["up", "left", "wave"], seed=2, turned=3)
    assert commands(monday, turned) != ["up", "left", "wave"]

    refit = flicks(["left", "wave", "hover"] * 2, seed=1, turned=3)
    tuesday = train_profile([refit], tmp_path, base=monday.load(tmp_path), force=True)

    assert commands(tuesday, turned) == ["up", "left", "wave"]
    assert tuesday.manifest.gesture.commands["wave"] == "forward"
    assert not tuesday.manifest.gesture.too_poor


def test_a_real_flight(datasets, made_once):
    calibration = datasets / "flights/p01/calibrate"
    profile = Profile.load(
        made_once("flights-p01", lambda out: train_profile([read_recording(calibration)], out))
    )
    flight = read_recording(datasets / "flights/p01/flight")
    flight = replace(flight, streams={EMG: flight.streams[EMG]})
    cued = [label.name for label in flight.labels if label.name in VOCABULARY and is_command(label.name)]
    [typing] = [label for label in flight.labels if label.name == "unknown"]

    assert commands(profile, flight) == cued
    judgements = judged(profile, flight)
    assert all(judgement.band_fits for _, judgement in judgements)
    busy = [time for time, judgement in judgements if judgement.arm_busy]
    assert typing.start < min(busy) < max(busy) < typing.end + 0.5
