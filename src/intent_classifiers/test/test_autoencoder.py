"""The published distraction model, on made-up signals."""

import pytest
from published_bench import edited, head, hide_pytorch, train

from heed_node.errors import HeedError
from heed_node.testing.waiting import wait_until
from intent_classifiers.distraction.detector import Detector
from intent_classifiers.timeline import timeline
from signal_sync.streams import EEG


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    return train("autoencoder", head(14), tmp_path_factory.mktemp("autoencoder") / "profile")


def test_the_autoencoder_flags_what_it_cannot_rebuild_by_a_threshold_that_can_be_moved(profile, tmp_path):
    def flagged(profile):
        verdicts = list(Detector.load(profile).replay(head(8, strays_from=4, seed=1)))
        return [{v.sign for v in verdicts if start < v.time <= end} for start, end in ((2, 4), (5.2, 8))]

    assert flagged(profile) == [{""}, {"unusual_eeg"}]
    lax = edited(profile, tmp_path / "lax", "distraction", threshold=50)
    assert flagged(lax) == [{""}, {""}]


def test_settings_that_do_not_fit_the_network_are_refused(profile, tmp_path):
    broken = edited(profile, tmp_path / "edited", "distraction", scaling={"lowest": [], "gain": []})
    with pytest.raises(HeedError, match=r"edited/profile\.json: the distraction part does not fit"):
        timeline(broken, head(2))


@pytest.mark.graph
def test_the_distraction_node_flies_the_autoencoder_without_pytorch(
    profile, probe, start_node, monkeypatch, tmp_path
):
    from gesture_msgs.msg import Distraction, Eeg

    from heed_node import qos
    from signal_sync.messages import eeg_message

    recording = head(5, strays_from=3, seed=1)
    expected = [verdict.sign for verdict in Detector.load(profile).replay(recording) if not verdict.fault]
    assert {"", "unusual_eeg"} <= set(expected)
    said = probe.collect(Distraction, "intent/distraction")
    headset = probe.node.create_publisher(Eeg, "emotiv/eeg", qos.STREAM)
    hide_pytorch(monkeypatch, tmp_path)
    start_node("intent_classifiers", "distraction_detector", profile=str(profile.folder))
    wait_until(lambda: said and headset.get_subscription_count(), "the node", timeout=90)
    for start in range(0, 5 * 128, 32):
        headset.publish(eeg_message(recording.streams[EEG][start : start + 32]))

    def judged():
        return [message.sign for message in list(said) if not message.fault]

    wait_until(lambda: len(judged()) >= len(expected), "every decision")
    assert judged() == expected
