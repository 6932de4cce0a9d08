"""A flight's bag, played back, gives the decisions that are stored in it."""

import pytest

from heed_node.testing.waiting import wait_until
from heed_recordings.bags.reader import open_bag

pytestmark = [pytest.mark.graph, pytest.mark.rig]

GESTURES = ("left", "up")
CUE_S = 1.5


def test_a_recorded_flight_replays_to_the_same_decisions(tmp_path, probe, start_node):
    from gesture_msgs.msg import Cue, Gesture
    from std_msgs.msg import Float64

    from heed_bringup.simulated_profile import simulated_profile
    from heed_node import qos
    from heed_node.stamps import header, to_seconds

    bag = tmp_path / "flight.bag"
    heard = probe.collect(Gesture, "intent/gesture")
    origins = probe.collect(Float64, "player/origin", qos.STATE)
    cues = probe.node.create_publisher(Cue, "cue", qos.STREAM)
    start_node("intent_classifiers", "gesture_classifier", profile=simulated_profile())
    start_node("signal_sync", "signal_sync")
    recorder = start_node("heed_recordings", "recorder", path=bag)
    pilot = start_node("heed_sim", "sim_pilot", script="cues")
    wait_until(lambda: heard and cues.get_subscription_count() == 2, "the first decision", timeout=90)
    wait_until(lambda: probe.node.count_subscribers("intent/gesture") == 2, "the recorder to hear it")
    start = probe.node.now() + CUE_S  # by when the classifier remembers nothing that the bag lacks
    for number, gesture in enumerate(GESTURES):
        cues.publish(Cue(header=header(start + number * CUE_S), duration=CUE_S, label=gesture))
    end = start + len(GESTURES) * CUE_S
    wait_until(lambda: to_seconds(heard[-1].header.stamp) > end + CUE_S / 2, "the gestures to be made")
    for process in (pilot, recorder):
        process.terminate()
        process.wait(30)

    assert start_node("heed_recordings", "player", recording=bag, wait_for="myo/emg").wait(60) == 0

    def decisions(messages, origin):
        # A fault is the node's report of a silence, which depends on the machine's load.
        timed = ((to_seconds(m.header.stamp) - origin, m.gesture) for m in messages if not m.fault)
        return [(round(time * 128), gesture) for time, gesture in timed if start < time <= end]

    with open_bag(bag) as recorded:
        flown = decisions((entry.message for entry in recorded.messages("/intent/gesture")), 0.0)
    origin = wait_until(lambda: origins, "the player's origin")[0].data
    wait_until(lambda: len(decisions(heard[:], origin)) >= len(flown), "the replay's decisions")
    assert decisions(heard[:], origin) == flown
    assert {gesture for _, gesture in flown} >= set(GESTURES)
