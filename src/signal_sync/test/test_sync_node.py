import importlib.util
import math

import numpy as np
import pytest
from sync_samples import all_streams

from heed_node.errors import HeedError
from heed_node.testing.waiting import wait_until
from signal_sync.aligner import windows_of
from signal_sync.streams import EEG, EMG, IMU, Recording
from signal_sync.testing.nodes import PROMPT_DIAGNOSTICS, adjusted_node
from signal_sync.window import WindowShape

pytest.importorskip("rclpy", reason="GRAPH TESTS NOT RUN: rclpy is not installed")
from diagnostic_msgs.msg import DiagnosticArray
from gesture_msgs.msg import Emg, Window
from rclpy.duration import Duration

from signal_sync import filters, messages
from signal_sync.publishers import SensorPublishers

pytestmark = pytest.mark.graph
START = 1_800_000_000.0
OPENING_S = 0.38  # just short of a window


@pytest.fixture
def through_node(spawn, probe):
    def play(recording, constants, **parameters):
        publishers = SensorPublishers(probe.node, recording.streams)
        windows = probe.collect(Window, "sync/window")
        diagnostics = probe.collect(DiagnosticArray, "/diagnostics")
        spawn(adjusted_node("signal_sync", "signal_sync", PROMPT_DIAGNOSTICS | constants, **parameters))
        senders = [p for p in probe.node.publishers if p.topic_name.startswith(("/myo/", "/emotiv/"))]
        wait_until(lambda: diagnostics and all(p.get_subscription_count() for p in senders), "the sync node")
        # The node waits only for streams that it has heard, so all are heard before a window is due.
        for name, stream in recording.streams.items():
            publishers.publish(name, stream.between(-math.inf, START + OPENING_S))
        assert all(sender.wait_for_all_acked(Duration(seconds=30)) for sender in senders)
        for _, chunks in recording.blocks(0.05):
            for name, chunk in chunks.items():
                publishers.publish(name, chunk.between(START + OPENING_S, math.inf))
        expected = list(windows_of(recording, WindowShape(**parameters)))
        wait_until(lambda: len(windows) >= len(expected), "every window")
        return [messages.window_from(message) for message in windows], expected, diagnostics

    return play


def assert_same(got, expected):
    assert [(w.time, w.present, w.shape) for w in got] == [(w.time, w.present, w.shape) for w in expected]
    for ours, theirs in zip(got, expected, strict=True):
        assert np.array_equal(ours.rows, theirs.rows)
        assert np.array_equal(ours.muscle.values, theirs.muscle.values)


def test_the_node_cuts_the_windows_of_a_file(through_node):
    got, expected, _ = through_node(all_streams(1.45, START), {"signal_sync.aligner.PATIENCE_S": 600})
    assert_same(got, expected)
    assert {window.present for window in got} == {frozenset({EMG, IMU, EEG})}


def test_the_node_gives_up_on_a_stream_that_died_and_reports_it(through_node):
    streams = all_streams(1.5, START).streams
    recording = Recording({EMG: streams[EMG], EEG: streams[EEG].between(0, START + OPENING_S)})
    got, expected, diagnostics = through_node(recording, {}, hop=5)
    assert_same(got, expected)
    assert (got[0].present, got[-1].present) == ({EMG, EEG}, {EMG})
    wait_until(
        lambda: any(s.name.endswith("eeg") and "dead" in s.message for d in diagnostics for s in d.status),
        "the dead headset in /diagnostics",
    )


@pytest.mark.skipif(
    not importlib.util.find_spec("message_filters"), reason="message_filters is not installed"
)
def test_the_node_runs_on_upstream_message_filters():
    assert filters.Subscriber.__module__.startswith("message_filters")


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
