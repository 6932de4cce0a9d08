import importlib.util
import time

import numpy as np
import pytest
from sync_samples import all_streams

from heed_node.errors import HeedError
from heed_node.testing.waiting import wait_until
from signal_sync.aligner import windows_of
from signal_sync.streams import EEG, EMG, IMU, Recording
from signal_sync.window import WindowShape

pytest.importorskip("rclpy", reason="GRAPH TESTS NOT RUN: rclpy is not installed")
from diagnostic_msgs.msg import DiagnosticArray
from gesture_msgs.msg import Emg, Window

from signal_sync import filters, messages
from signal_sync.publishers import SensorPublishers

pytestmark = pytest.mark.graph
START = 1_800_000_000.0


@pytest.fixture
def through_node(start_node, probe):
    def play(recording, **parameters):
        publishers = SensorPublishers(probe.node, recording.streams)
        windows = probe.collect(Window, "sync/window")
        diagnostics = probe.collect(DiagnosticArray, "/diagnostics")
        start_node("signal_sync", "signal_sync", **parameters)
        senders = [p for p in probe.node.publishers if p.topic_name.startswith(("/myo/", "/emotiv/"))]
        wait_until(lambda: diagnostics and all(p.get_subscription_count() for p in senders), "the sync node")
        for _, chunks in recording.blocks(0.02):
            for name, chunk in chunks.items():
                publishers.publish(name, chunk)
            time.sleep(0.02)
        expected = list(windows_of(recording, WindowShape(**parameters)))
        wait_until(lambda: len(windows) >= len(expected), "every window")
        return [messages.window_from(message) for message in windows], expected, diagnostics

    return play


def assert_same(got, expected):
    assert [(w.time, w.present, w.shape) for w in got] == [(w.time, w.present, w.shape) for w in expected]
    for ours, theirs in zip(got, expected, strict=True):
        assert np.array_equal(ours.rows, theirs.rows)
        assert np.array_equal(ours.muscle.values, theirs.muscle.values)


def test_the_node_cuts_the_windows_of_a_file_and_reports_a_stream_that_died(through_node):
    streams = dict(all_streams(3, START).streams)
    streams[EEG] = streams[EEG].between(0, START + 1)
    got, expected, diagnostics = through_node(Recording(streams), hop=5)
    assert_same(got, expected)
    assert (got[0].present, got[-1].present) == ({EMG, IMU, EEG}, {EMG, IMU})
    wait_until(
        lambda: any(s.name.endswith("eeg") and "dead" in s.message for d in diagnostics for s in d.status),
        "the dead headset in /diagnostics",
    )


@pytest.mark.skipif(
    not importlib.util.find_spec("message_filters"), reason="message_filters is not installed"
)
def test_the_node_runs_on_upstream_message_filters(through_node):
    assert filters.Subscriber.__module__.startswith("message_filters")
    got, expected, _ = through_node(all_streams(1, START))
    assert_same(got, expected)


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"rate": 200.0, "channels": 8, "offsets_ns": [0], "data": [0.0] * 7},
        {"rate": float("nan"), "channels": 1, "offsets_ns": [0], "data": [0.0]},
        {"rate": 200.0, "channels": 1, "offsets_ns": [5, 0], "data": [0.0, 0.0]},
    ],
)
def test_a_malformed_message_is_refused(fields):
    with pytest.raises(HeedError):
        messages.emg_stream(Emg(**fields))
