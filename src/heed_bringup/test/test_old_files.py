"""Made by Heed 0.1 from the simulated pilot: a profile, and a bag of three seconds of flying up.

They must work for ever.
"""

import csv
import io
import time
from dataclasses import replace
from pathlib import Path

import pytest

from heed_bringup.cli import main
from heed_node.testing.waiting import wait_until
from heed_recordings.bags.contact import read_contact
from heed_recordings.bags.reader import open_bag
from heed_recordings.sources import read_recording
from intent_classifiers.profile import Profile

BAG = Path(__file__).parent / "fixtures" / "flight-0.1.bag"
PROFILE = BAG.with_name("profile-0.1")
CLOCK_PERIOD_S = 0.025  # as `ros2 bag play --clock`


def test_the_bag_opens_with_its_signals_labels_and_decisions():
    recording = read_recording(BAG)

    assert recording.simulated
    assert [(label.name, label.end - label.start) for label in recording.labels] == [("up", 1.5)]
    assert {
        name: (stream.values.shape, stream.rate, round(stream.values.sum(dtype=float)))
        for name, stream in recording.streams.items()
    } == {"emg": ((604, 8), 200, -206), "imu": ((151, 10), 50, 2041), "eeg": ((386, 16), 128, 24277798)}
    assert read_contact(BAG).channels == recording.streams["eeg"].channels[:14]
    with open_bag(BAG) as bag:
        assert {entry.message.command for entry in bag.messages(bag.find("supervisor/state"))} == {"", "up"}


def test_the_profile_opens_whole_and_decides_as_it_did(capsys):
    manifest = Profile.load(PROFILE).manifest
    assert manifest.simulated
    assert manifest.sections.keys() == {"gesture", "distraction", "concentration", "task_change"}

    assert main(["predict", str(PROFILE), str(BAG)]) == 0
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert [row["gesture"] for row in rows] == ["hover"] * 13 + ["unknown"] * 4 + ["up"] * 14 + ["hover"] * 3
    last = rows[-1]
    assert (last["distracted"], last["concentrating"], last["task_change"]) == ("0", "0", "0")
    assert float(last["distraction"]) == pytest.approx(0.143, abs=0.002)


def test_the_bag_and_its_folder_give_the_same_timeline(tmp_path, capsys):
    assert main(["convert", str(BAG), str(tmp_path / "folder")]) == 0
    timelines = []
    for recording in (BAG, tmp_path / "folder"):
        capsys.readouterr()
        assert main(["predict", str(PROFILE), str(recording)]) == 0
        timelines.append(capsys.readouterr().out)

    assert timelines[0] == timelines[1]
    assert ",up," in timelines[0]


def play_whole_bag(node):
    """Returns a function that does what `ros2 bag play --clock` does: every topic, as raw bytes."""
    from rosgraph_msgs.msg import Clock

    from heed_node import qos
    from heed_node.stamps import to_stamp
    from heed_recordings.recorder import message_type

    with open_bag(BAG) as bag:
        publishers = {t: node.create_publisher(message_type(k), t, qos.STREAM) for t, k in bag.topics.items()}
        messages = [(publishers[c.topic], when / 1e9, data) for c, when, data in bag.raw(*bag.topics)]
    clock = node.create_publisher(Clock, "/clock", qos.COMMAND)

    def play():
        now = messages[0][1]
        for publisher, when, data in messages:
            while now < when:
                time.sleep(CLOCK_PERIOD_S)
                now += CLOCK_PERIOD_S
                clock.publish(Clock(clock=to_stamp(now)))
            publisher.publish(data)

    return play


@pytest.mark.graph
@pytest.mark.rig
def test_the_whole_bag_played_with_a_clock_drives_the_graph_without_doubling_its_decisions(probe):
    from gesture_msgs.msg import Distraction, Gesture

    from heed_bringup.graph import flight_graph
    from heed_bringup.rig import REPLAY
    from heed_bringup.runner import Runner

    gestures = probe.collect(Gesture, "/replay/intent/gesture")
    attention = probe.collect(Distraction, "/replay/intent/distraction")
    play = play_whole_bag(probe.node)

    def decided_afresh():
        play()
        return any(g.gesture == "up" for g in gestures) and any(not a.fault for a in attention)

    with Runner() as runner:
        runner.start(flight_graph(replace(REPLAY, profile=str(PROFILE), cockpit=False)))
        wait_until(decided_afresh, "the gesture and attention to be judged", timeout=120)
        wait_until(lambda: probe.node.count_subscribers("/replay/intent/gesture") > 1, "the supervisor")

        assert probe.node.count_publishers("/replay/intent/gesture") == 1
        assert (
            probe.node.count_subscribers("/intent/gesture") == probe.node.count_subscribers("/cmd_vel") == 0
        )
