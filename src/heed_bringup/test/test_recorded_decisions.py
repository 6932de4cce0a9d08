"""A flight's bag, played back, gives the decisions that are stored in it."""

import pytest

from heed_node.testing.waiting import undisturbed, wait_until
from heed_recordings.bags.reader import open_bag

pytestmark = [pytest.mark.graph, pytest.mark.rig]

GESTURES = ("left", "up")
CUE_S = 1.5
BEFORE_S, AFTER_S = 1.0, 0.5  # a stall this near the gestures can change what is made of them


def test_a_recorded_flight_replays_to_the_same_decisions(tmp_path, probe, start_node):
    from gesture_msgs.msg import Cue, Gesture
    from std_msgs.msg import Float64

    from heed_bringup.simulated_profile import simulated_profile
    from heed_node import qos
    from heed_node.stamps import header, to_seconds

    heard = probe.collect(Gesture, "intent/gesture")
    origins = probe.collect(Float64, "player/origin", qos.STATE)
    cues = probe.node.create_publisher(Cue, "cue", qos.STREAM)
    start_node("intent_classifiers", "gesture_classifier", profile=simulated_profile())
    start_node("signal_sync", "signal_sync")

    def fly(bag):
        recorder = start_node("heed_recordings", "recorder", path=bag)
        pilot = start_node("heed_sim", "sim_pilot", script="cues")
        wait_until(lambda: cues.get_subscription_count() == 2, "the pilot and the recorder", timeout=90)
        wait_until(lambda: probe.node.count_subscribers("intent/gesture") == 2, "the recorder to hear it")
        wait_until(lambda: heard and not heard[-1].fault, "a decision", timeout=90)
        start = probe.node.now() + CUE_S  # by when the classifier remembers nothing that the bag lacks
        for number, gesture in enumerate(GESTURES):
            cues.publish(Cue(header=header(start + number * CUE_S), duration=CUE_S, label=gesture))
        end = start + len(GESTURES) * CUE_S
        wait_until(
            lambda: not heard[-1].fault and to_seconds(heard[-1].header.stamp) > end + 2 * AFTER_S,
            "the gestures to be made",
        )
        for process in (pilot, recorder):
            process.terminate()
            process.wait(30)
        return start, end

    def fly_and_replay():
        bag = tmp_path / f"{len(list(tmp_path.iterdir()))}.bag"
        start, end = fly(bag)
        origins.clear()
        assert start_node("heed_recordings", "player", recording=bag, wait_for="myo/emg").wait(60) == 0
        origin = wait_until(lambda: origins, "the player's origin")[0].data

        def between(first, last, messages, origin):
            timed = ((to_seconds(message.header.stamp) - origin, message) for message in messages)
            return [(round(time * 128), m.gesture, m.fault) for time, m in timed if first < time <= last]

        wait_until(lambda: between(end, end + AFTER_S, heard[:], origin), "the replay's decisions")
        with open_bag(bag) as recorded:
            runs = [
                ([entry.message for entry in recorded.messages("/intent/gesture")], 0.0),
                (heard[:], origin),
            ]
        stalled = any(fault for run in runs for *_, fault in between(start - BEFORE_S, end + AFTER_S, *run))
        return *(between(start, end, *run) for run in runs), stalled

    # A fault is the nodes' report of a stream that was late, which depends on the machine's load.
    flown, replayed, _ = undisturbed(fly_and_replay, disturbed=lambda result: result[2])
    assert replayed == flown
    assert {gesture for _, gesture, _ in flown} >= set(GESTURES)
