from itertools import cycle

import pytest

from heed_node.testing.waiting import wait_until
from heed_sim.pilot import calibration_recording
from intent_classifiers.concentration.detector import Detector as Concentration
from intent_classifiers.distraction.detector import Detector as Distraction
from intent_classifiers.eeg.classifier import SILENT
from intent_classifiers.training import train_profile
from signal_sync.streams import EEG, Recording

pytestmark = pytest.mark.graph

ORIGIN = 1_700_000_000.123
CHUNK = 23


@pytest.fixture(scope="module")
def calibration():
    recording = calibration_recording(repetitions=3)
    return Recording({EEG: recording.streams[EEG]}, recording.labels)


@pytest.fixture(scope="module")
def profile(calibration, tmp_path_factory):
    return train_profile([calibration], tmp_path_factory.mktemp("eeg") / "profile")


@pytest.fixture
def connect(probe, start_node, profile):
    """Start a node; gives the publisher of its EEG, and the list of what it says."""
    from gesture_msgs import msg

    from heed_node import qos

    def start(part):
        said = probe.collect(getattr(msg, part.title()), f"intent/{part}")
        headset = probe.node.create_publisher(msg.Eeg, "emotiv/eeg", qos.STREAM)
        start_node("intent_classifiers", f"{part}_detector", profile=str(profile.folder))
        wait_until(lambda: said and headset.get_subscription_count(), "the node", timeout=90)
        return headset, said

    return start


def send(headset, stream):
    from signal_sync.messages import eeg_message

    for start in range(0, len(stream), CHUNK):
        headset.publish(eeg_message(stream[start : start + CHUNK].shifted(ORIGIN)))


def judged(said):
    return [message for message in list(said) if message.fault != SILENT]


@pytest.mark.parametrize(
    ("part", "load", "field"),
    [("distraction", Distraction.load, "distracted"), ("concentration", Concentration, "concentrating")],
)
def test_the_node_decides_as_predict_does_and_reports_silence(
    connect, profile, calibration, part, load, field
):
    from gesture_msgs.msg import Eeg

    from heed_node.stamps import to_seconds

    stream = calibration.streams[EEG].between(72, 79)
    expected = list(load(profile).replay(Recording({EEG: stream})))
    assert {getattr(verdict, field) for verdict in expected} == {False, True}
    headset, said = connect(part)
    headset.publish(Eeg(rate=128.0, channels=["O1"], offsets_ns=[0], data=[1.0, 2.0]))
    send(headset, stream)
    wait_until(lambda: len(judged(said)) >= len(expected) and said[-1].fault == SILENT, "all, then silence")
    for message, verdict in zip(judged(said), expected, strict=True):
        assert to_seconds(message.header.stamp) - ORIGIN == pytest.approx(verdict.time, abs=1e-5)
        assert (getattr(message, field), message.fault) == (getattr(verdict, field), verdict.fault)
        assert message.score == pytest.approx(verdict.score, abs=1e-5)
        assert getattr(message, "limit", "") == getattr(verdict, "limit", "")
    assert getattr(said[-1], field) == (part == "distraction")


def test_the_headsets_contact_report_reaches_the_detector(connect, probe, calibration):
    from gesture_msgs.msg import Contact

    from heed_node import qos

    contact = probe.node.create_publisher(Contact, "emotiv/contact", qos.STREAM)
    headset, said = connect("distraction")
    levels = [Contact.POOR] * 3 + [Contact.UNKNOWN, Contact.GOOD]
    stream = calibration.streams[EEG]
    chunks = cycle(stream[start : start + 4] for start in range(0, len(stream), 4))

    def reported():
        contact.publish(Contact(channels=["P7", "O1", "O2", "P8", "T8"], level=levels))
        send(headset, next(chunks))
        return [message for message in list(said) if message.sign == "poor_contact"]

    message = wait_until(reported, "poor contact")[0]
    assert (message.distracted, message.fault) == (True, "poor contact at P7, O1, O2")
