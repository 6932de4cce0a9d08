"""Movement events and the task-change warning, through the command line and through the graph."""

import csv
import io
import json
from dataclasses import replace

import numpy as np
import pytest

from heed_node.testing.waiting import wait_until
from heed_recordings.folder import write_folder
from heed_recordings.sources import read_recording
from intent_classifiers.eeg.classifier import SILENT
from intent_classifiers.events.detector import Detector as Events
from intent_classifiers.task_change.detector import Detector as TaskChanges
from intent_classifiers.testing.grasp_series import EVENTS, write_series
from intent_classifiers.training import train_profile
from signal_sync.streams import EEG, IMU, IMU_CHANNELS, Label, Recording, Stream


def test_a_grasp_and_lift_pair_is_learnt_and_read_directly_or_converted(heed, tmp_path):
    learnt, unseen = write_series(tmp_path, 1, seconds=20), write_series(tmp_path, 2, seconds=10)
    profile, folder = tmp_path / "profile", tmp_path / "folder"
    assert (
        "LiftOff: "
        in heed("train", learnt, "--event-model", "default", "--task-change", "--out", profile).out
    )
    heed("convert", unseen, folder)
    table = heed("predict", profile, unseen).out
    columns = next(csv.reader(io.StringIO(table)))
    assert columns[4:] == [*(f"p_{event}" for event in EVENTS), "task_change", "task_distance"]
    assert heed("predict", profile, folder).out == table
    assert json.loads(heed("evaluate", profile, folder, "--json").out)["events"]["LiftOff"]["auc"] > 0.8
    assert "accuracy_of_none" in heed("evaluate", profile, unseen).out


def swinging_pilot(seconds):
    """The arm turns back every 0.7 s. From 5 s, the electrodes share a rhythm."""
    times, arm_times = np.arange(seconds * 128) / 128, np.arange(seconds * 50) / 50
    rhythm = 60 * np.sin(2 * np.pi * 11 * times) * (times > 5)
    eeg = np.random.default_rng(0).normal(scale=10, size=(len(times), 3)) + rhythm[:, None]
    imu = np.outer(np.sin(np.pi * arm_times / 0.7), [0, 0, 0, 0, 2, 0, 0, 0, 0, 0]) + np.eye(10)[0]
    streams = {
        EEG: Stream(times, eeg.astype(np.float32), ("C3", "Cz", "C4"), 128.0),
        IMU: Stream(arm_times, imu.astype(np.float32), IMU_CHANNELS, 50.0),
    }
    return Recording(streams, (Label(5, seconds, "Reach"),))


@pytest.mark.graph
@pytest.mark.rig
def test_both_nodes_decide_in_a_replay_as_they_do_on_the_file(tmp_path, probe, held_player):
    from gesture_msgs.msg import Movement, TaskChange
    from std_msgs.msg import Float64

    from heed_bringup.flight import flying
    from heed_bringup.rig import REPLAY
    from heed_node import qos
    from heed_node.stamps import to_seconds

    models = {"events": "default", "task_change": "default"}
    profile = train_profile([swinging_pilot(17)], tmp_path / "profile", models=models)
    write_folder(swinging_pilot(7), tmp_path / "take")
    recording = read_recording(tmp_path / "take")
    events = [v for v in Events(profile).replay(recording) if v.probabilities]
    blocks = [v for v in TaskChanges.load(profile).replay(recording) if v.eigenspectrum]
    assert {block.warning for block in blocks} == {False, True}

    origins = probe.collect(Float64, "player/origin", qos.STATE)
    movements = probe.collect(Movement, "intent/movement")
    changes = probe.collect(TaskChange, "intent/task_change")
    files = {"profile": profile.folder, "recording": tmp_path / "take", "params_file": held_player}
    with flying(replace(REPLAY, cockpit=False, **{k: str(path) for k, path in files.items()})) as flight:
        wait_until(lambda: not flight.runner.running(), "the end of the recording", timeout=200)
        wait_until(lambda: sum(not change.fault for change in changes) >= len(blocks), "every block")
        wait_until(lambda: sum(bool(m.labels) for m in movements) >= len(events), "every decision")
        wait_until(lambda: movements[-1].fault == changes[-1].fault == SILENT, "the silence to be named")

    assert all(bool(message.fault) != bool(message.labels) for message in movements)

    def time_of(message):
        return to_seconds(message.header.stamp) - origins[0].data

    for message, verdict in zip([m for m in movements if m.labels], events, strict=True):
        assert time_of(message) == pytest.approx(verdict.time, abs=1e-3)
        said = dict(zip(message.labels, message.probabilities, strict=True))
        assert said == pytest.approx(verdict.probabilities, abs=1e-4)
    for message, block in zip([m for m in changes if not m.fault], blocks, strict=True):
        assert (time_of(message), message.duration) == pytest.approx((block.end, 0.7), abs=0.02)
        assert list(message.eigenspectrum) == pytest.approx(block.eigenspectrum, abs=1e-4)
        assert (message.distance, message.warning) == (pytest.approx(block.distance, abs=1e-3), block.warning)
