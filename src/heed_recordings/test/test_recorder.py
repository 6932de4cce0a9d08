import io
import json
import resource
import signal
import threading
import time

import numpy as np
import pytest
from PIL import Image as Picture

from heed_node.files import data_home
from heed_node.testing.waiting import wait_until
from heed_recordings.bags.reader import open_bag
from heed_recordings.sources import read_recording
from signal_sync.streams import EMG, EMG_CHANNELS, Stream

pytestmark = pytest.mark.graph


@pytest.fixture
def sent(probe):
    """The stamps of the EMG that is being published, from the moment that something listens."""
    from signal_sync.publishers import SensorPublishers

    publishers = SensorPublishers(probe.node, [EMG])
    stamps = []
    done = threading.Event()
    random = np.random.default_rng(0)

    def publish():
        while not done.wait(0.02):
            if probe.node.count_subscribers("myo/emg"):
                now = time.time()
                values = random.normal(size=(1, 8)).astype("f")
                stamps.append(now)
                publishers.publish(EMG, Stream(np.array([now]), values, EMG_CHANNELS, 50.0))

    thread = threading.Thread(target=publish)
    thread.start()
    yield stamps
    done.set()
    thread.join()


def has_recorded(path, *topics):
    metadata = path / "metadata.yaml"
    return lambda: metadata.exists() and all(f'"{topic}"' in metadata.read_text() for topic in topics)


def claimed_samples(path):
    bag = json.loads((path / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    topics = bag["topics_with_message_count"]
    return sum(each["message_count"] for each in topics if each["topic_metadata"]["name"] == "/myo/emg")


def test_a_run_becomes_a_private_bag_of_the_rigs_topics_with_their_qos(probe, sent, start_node):
    from rosbags.interfaces import QosDurability
    from rosbags.rosbag2 import Reader
    from sensor_msgs.msg import Image
    from std_msgs.msg import String

    from heed_node import qos

    probe.node.create_publisher(String, "sim/pilot", qos.STATE).publish(String(data="before the recorder"))
    probe.node.create_publisher(String, "another_robot/news", qos.STATE).publish(String(data="not ours"))
    camera = probe.node.create_publisher(Image, "tello/image_raw", qos.STREAM)

    recorder = start_node("heed_recordings", "recorder")
    (path,) = wait_until(lambda: list(data_home().glob("recordings/*.rosbag2")), "the bag")
    wait_until(has_recorded(path, "/sim/pilot", "/myo/emg", "/diagnostics"), "every topic")
    assert camera.get_subscription_count() == 0
    recorder.terminate()

    assert recorder.wait(30) == 0
    assert [file.stat().st_mode & 0o077 for file in (path, *path.iterdir())] == [0, 0, 0]
    with Reader(path) as reader:
        durability = {c.topic: c.ext.offered_qos_profiles[0].durability for c in reader.connections}
    assert durability["/sim/pilot"] == QosDurability.TRANSIENT_LOCAL
    assert durability["/myo/emg"] == QosDurability.VOLATILE
    assert "/another_robot/news" not in durability
    recording = read_recording(path)
    assert recording.simulated
    assert " ".join(map(repr, recording.streams[EMG].times.tolist())) in " ".join(map(repr, sent))


def test_a_killed_recorder_leaves_signals_and_video_that_other_tools_open(tmp_path, probe, sent, start_node):
    from mcap.reader import make_reader
    from rosbags.rosbag2 import Reader
    from sensor_msgs.msg import Image

    from heed_node import qos

    blue = Image(width=32, height=16, step=96, encoding="bgr8", data=bytes([255, 0, 0] * 32 * 16))
    probe.node.create_publisher(Image, "tello/image_raw", qos.STATE).publish(blue)
    path = tmp_path / "flight"
    recorder = start_node("heed_recordings", "recorder", path=path, video=True)
    wait_until(has_recorded(path, "/myo/emg", "/tello/image_raw/compressed"), "samples and a picture")
    before = claimed_samples(path)
    claimed = wait_until(lambda: (now := claimed_samples(path)) > before + 25 and now, "later samples")
    recorder.send_signal(signal.SIGKILL)
    recorder.wait()

    recording = read_recording(path)
    count = len(recording.streams[EMG])
    assert count >= claimed
    with Reader(path) as reader:
        assert sum(connection.topic == "/myo/emg" for connection, _, _ in reader.messages()) == count
    with (path / "flight.mcap").open("rb") as file:
        assert len(list(make_reader(file).iter_messages(topics=["/myo/emg"]))) == count
    with open_bag(path) as bag:
        (entry,) = bag.messages(bag.find("tello/image_raw/compressed"))
    picture = Picture.open(io.BytesIO(entry.message.data.tobytes()))
    assert picture.size == (32, 16)
    assert picture.getpixel((5, 5)) == pytest.approx((0, 0, 255), abs=3)


def test_a_write_that_fails_is_reported_and_ends_only_the_recording(tmp_path, probe, sent, start_node):
    from diagnostic_msgs.msg import DiagnosticArray

    reports = probe.collect(DiagnosticArray, "/diagnostics")
    path = tmp_path / "flight"
    recorder = start_node("heed_recordings", "recorder", path=path)
    wait_until(has_recorded(path, "/myo/emg"), "the first samples")
    room = (path / "flight.mcap").stat().st_size + 100
    resource.prlimit(recorder.pid, resource.RLIMIT_FSIZE, (room, room))

    wait_until(lambda: any("recording stopped" in r.status[0].message for r in reports), "the report")
    assert recorder.poll() is None
    assert len(read_recording(path).streams[EMG]) > 0
    recorder.terminate()
    assert recorder.wait(30) == 0
