"""The default gesture model at work. The simulated pilot proves plumbing, not accuracy."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from arm_recordings import commands, flicks, judged, spoilt
from brief_training import brief_training
from fresh_pilot import fresh_pilot

from heed_node.errors import HeedError
from heed_node.testing.waiting import wait_until
from heed_node.vocabulary import MOVEMENTS, VOCABULARY
from heed_sim.pilot import calibration_recording
from heed_sim.pilot.body import Span
from intent_classifiers.gesture.classifier import GestureClassifier, Judgement
from intent_classifiers.gesture.default import memory
from intent_classifiers.gesture.default.frames import Frames
from intent_classifiers.gesture.labels import is_command
from intent_classifiers.network import Network
from intent_classifiers.timeline import timeline
from intent_classifiers.training import train_profile
from signal_sync.aligner import windows_of
from signal_sync.streams import EMG, IMU, MMG, Label, Recording, joined
from signal_sync.window import WindowShape


def arm_only(recording):
    return replace(recording, streams={name: recording.streams[name] for name in (EMG, IMU)})


@cache
def performance(*cues):
    """The simulated pilot makes each (gesture, seconds), with pauses."""
    pilot, start, chunks, labels = fresh_pilot(seed=7), 1.5, [], []
    for gesture, seconds in cues:
        pilot.do(Span(start, seconds, gesture, ""))
        labels.append(Label(start, start + seconds, gesture))
        start += seconds + 1.5
        chunks.append(pilot.sense(start))
    return Recording({name: joined([chunk[name] for chunk in chunks]) for name in (EMG, IMU)}, tuple(labels))


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    with brief_training(frames=7000, steps=300):
        return train_profile([arm_only(calibration_recording(repetitions=4))], tmp_path_factory.mktemp("sim"))


def test_it_learns_the_whole_vocabulary_with_the_imu(profile):
    section = profile.manifest.gesture
    gestures = ["takeoff_land", *MOVEMENTS]

    assert tuple(section.commands) == VOCABULARY
    assert section.streams == (EMG, IMU)
    assert profile.manifest.simulated
    assert not section.too_poor
    assert commands(profile, performance(*((gesture, 1.5) for gesture in gestures))) == gestures


def test_a_direction_lasts_while_it_is_held_and_no_longer(profile):
    recording = performance(("left", 7.0))
    [cue] = recording.labels
    judgements = judged(profile, recording)

    assert all(j.command == "left" for time, j in judgements if cue.start + 1 < time < cue.end)
    assert not any(is_command(j.command) for time, j in judgements if time > cue.end + 0.5)
    assert not any(j.arm_busy or j.fault or not j.band_fits for _, j in judgements)


def test_other_use_is_busy_and_unknown_but_rest_is_neither(profile):
    fidgeting = [j for time, j in judged(profile, performance(("unknown", 10.0))) if 4 < time < 11]
    resting = [j for _, j in judged(profile, performance(("relax", 4.0), ("hover", 4.0)))]

    assert np.mean([j.arm_busy and j.gesture == "unknown" for j in fidgeting]) > 0.5
    assert not any(is_command(j.gesture) for j in fidgeting + resting)
    assert not any(j.arm_busy for j in resting)
    assert {"hover", "relax"} <= {j.gesture for j in resting}


def test_it_never_sees_the_future(profile):
    recording = performance(("up", 2.0))
    start = replace(recording, streams={name: s.between(-1, 2.5) for name, s in recording.streams.items()})

    early = judged(profile, start)
    assert early == judged(profile, recording)[: len(early)]


@pytest.mark.parametrize(
    ("name", "value", "fault"),
    [
        (EMG, None, "no muscle"),
        (EMG, 5, "frozen"),
        (EMG, np.nan, "not finite"),
        (EMG, 1e30, "out of range"),
        (IMU, None, "no arm motion"),
        (IMU, 0.5, "frozen"),
    ],
)
def test_a_bad_signal_is_a_fault_and_it_recovers(profile, name, value, fault):
    judgements = judged(profile, spoilt(performance(("up", 6.0)), name, 3.0, 4.0, value))

    during = [j for time, j in judgements if 3.25 < time < 4]
    assert during
    assert all(fault in j.fault and j.command == "unknown" for j in during)
    assert not any(is_command(j.command) for time, j in judgements if 4 <= time < 4.6)
    assert all(j.command == "up" for time, j in judgements if 5.5 < time < 7.4)


def looping(stream, _rng):
    return replace(stream, values=np.resize(stream.values[:4], stream.values.shape))


def looping_slowly(stream, _rng):
    return replace(stream, values=np.resize(stream.values[:36], stream.values.shape))


def thinned(stream, _rng):
    return stream[np.arange(len(stream)) // round(0.02 * stream.rate) % 4 == 0]


def random_bytes(stream, rng):
    return replace(stream, values=rng.uniform(-128, 128, stream.values.shape).astype(np.float32))


@pytest.mark.parametrize(
    ("name", "spoil", "fault"),
    [
        (EMG, looping, "frozen"),
        (EMG, looping_slowly, "frozen"),
        (EMG, thinned, "losing samples"),
        (EMG, random_bytes, "noise"),
        (IMU, thinned, "losing samples"),
        (IMU, random_bytes, "no movement of an arm"),
    ],
)
def test_a_signal_that_only_looks_alive_is_a_fault(profile, name, spoil, fault):
    recording = performance(("up", 4.0))
    stream = recording.streams[name]
    stream = joined([stream.between(-1, 3), spoil(stream.between(3, 9), np.random.default_rng(0))])

    judgements = judged(profile, replace(recording, streams={**recording.streams, name: stream}))
    assert [(time, j.fault) for time, j in judgements if 3.3 < time < 5 and fault not in j.fault] == []
    assert judgements[-1][0] > 4.5


def test_a_pose_held_through_a_dropout_never_passes_for_rest(profile):
    judgements = judged(profile, spoilt(performance(("up", 6.0)), EMG, 3.0, 3.5, None))

    held = [j for time, j in judgements if 3 < time < 6]
    assert held
    assert all(j.fault or j.arm_busy or j.command == "up" for j in held)


def test_lost_packets_do_not_matter(profile):
    recording = performance(("down", 1.5), ("right", 1.5))
    emg = recording.streams[EMG]
    arrived = np.repeat(np.random.default_rng(0).random(len(emg)) > 0.1, 2)[: len(emg)]

    assert commands(profile, replace(recording, streams={**recording.streams, EMG: emg[arrived]})) == [
        "down",
        "right",
    ]


def test_a_model_that_gives_no_number_commands_nothing(profile, monkeypatch):
    monkeypatch.setattr(Network, "__call__", lambda *_: np.full((1, len(VOCABULARY)), np.nan, np.float32))

    judgements = {judgement for _, judgement in judged(profile, performance(("up", 1.0)))}
    assert judgements == {Judgement(fault="the model's output is not finite")}


def test_windows_of_another_shape_are_a_fault(profile):
    window = next(windows_of(performance(("up", 1.0)), WindowShape(hop=5)))

    assert "but the profile needs" in GestureClassifier(profile).step(window).fault


def test_commands_must_list_what_the_model_knows(profile):
    section = replace(profile.manifest.gesture, commands={"left": "left", "unknown": "unknown"})

    with pytest.raises(HeedError, match="must list exactly: takeoff_land, "):
        GestureClassifier(replace(profile, manifest=replace(profile.manifest, gesture=section)))


def test_a_recording_shorter_than_a_window_has_no_timeline(profile):
    streams = {name: stream.between(-1, 0.2) for name, stream in performance(("up", 1.0)).streams.items()}

    with pytest.raises(HeedError, match=r"is too short, or lacks the streams .* \(emg with imu\)"):
        timeline(profile, Recording(streams))


@pytest.mark.parametrize(("labels", "channels"), [(VOCABULARY[:2], 8), (VOCABULARY, 4)])
def test_a_memory_of_other_gestures_or_channels_is_refused(profile, labels, channels):
    like = Frames(np.zeros((1, 2, channels, channels)), np.zeros((1, 0)), np.zeros((1, 3, 3)))

    with pytest.raises(HeedError, match="remembered repetitions are damaged"):
        memory.recall(profile, labels, like)


def test_another_kind_of_armband_is_refused(profile, tmp_path):
    with pytest.raises(HeedError, match="3 channels of MMG at 100 Hz, not 8 of EMG at 200 Hz"):
        timeline(profile, flicks(["left"], kind=MMG, channels=3, rate=100.0))
    with pytest.raises(HeedError, match="has no IMU"):
        timeline(profile, flicks(["left"]))
    with pytest.raises(HeedError, match="has no IMU"):
        train_profile([flicks(["left"])], tmp_path, base=profile)
    with pytest.raises(HeedError, match="has no EMG"):
        profile.manifest.gesture.check(Recording({}), profile.folder)
    with pytest.raises(HeedError, match="as in the profile"):
        train_profile([flicks(["left"], rate=50.0)], tmp_path, base=profile)
    with pytest.raises(HeedError, match="more than 16 muscle channels"):
        train_profile([flicks(["left"], channels=17)], tmp_path)
    with pytest.raises(HeedError, match="Train them apart"):
        train_profile([flicks(["left"]), flicks(["left"], rate=50.0)], tmp_path)


@pytest.mark.graph
def test_the_node_decides_as_predict_does_and_reports_silence(profile, probe, start_node):
    from gesture_msgs.msg import Gesture, Window

    from heed_node import qos
    from heed_node.stamps import to_seconds
    from signal_sync.messages import window_message

    start_node("intent_classifiers", "gesture_classifier", profile=profile.folder)
    heard = probe.collect(Gesture, "intent/gesture")
    publisher = probe.node.create_publisher(Window, "sync/window", qos.STREAM)
    wait_until(
        lambda: publisher.publish(Window()) or any("0 values" in m.fault for m in heard), "a complaint", 90
    )
    recording = performance(("forward", 1.5))
    expected = [(row["time"], row["gesture"]) for row in timeline(profile, recording)]

    for window in windows_of(recording, WindowShape()):
        publisher.publish(window_message(window))

    wait_until(lambda: sum(not m.fault for m in heard) == len(expected), "a decision for each window")
    assert [(to_seconds(m.header.stamp), m.gesture) for m in heard if not m.fault] == expected
    assert "forward" in [m.command for m in heard]
    wait_until(lambda: heard[-1].fault == "no muscle signal", "the silence to be noticed")
