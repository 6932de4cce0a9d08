import numpy as np
import pytest

from heed_node.testing.waiting import wait_until
from heed_recordings.folder import write_folder
from signal_sync.aligner import windows_of
from signal_sync.streams import EEG, EMG, EMG_CHANNELS, EPOC_CHANNELS, IMU, IMU_CHANNELS, Recording, Stream
from signal_sync.window import WindowShape

pytestmark = pytest.mark.graph


@pytest.fixture
def recording():
    random = np.random.default_rng(0)

    def noise(channels, rate):
        times = 7.31 + np.arange(int(1.5 * rate)) / rate
        return Stream(times, random.integers(-9, 9, (len(times), len(channels))).astype("f"), channels, rate)

    return Recording(
        {EMG: noise(EMG_CHANNELS, 200.0), IMU: noise(IMU_CHANNELS, 50.0), EEG: noise(EPOC_CHANNELS, 128.0)}
    )


@pytest.mark.parametrize("rate", [1.0, 2.0])
def test_every_sample_arrives_on_the_window_grid_and_never_early(
    rate, recording, tmp_path, probe, start_node
):
    from gesture_msgs.msg import Eeg, Emg
    from rosgraph_msgs.msg import Clock
    from sensor_msgs.msg import Imu
    from std_msgs.msg import Float64

    from heed_node import qos
    from heed_node.stamps import to_seconds
    from signal_sync.messages import eeg_stream, emg_stream, imu_stream
    from signal_sync.streams import joined

    write_folder(recording, tmp_path / "take")
    (tmp_path / "take" / "labels.csv").write_text("broken, and never opened")
    chunks = {EMG: [], IMU: [], EEG: []}
    arrivals = []
    clocks = probe.collect(Clock, "/clock")
    origins = probe.collect(Float64, "player/origin", qos.STATE)
    probe.watch(
        Emg, "myo/emg", lambda m: (chunks[EMG].append(emg_stream(m)), arrivals.append(probe.node.now()))
    )
    probe.watch(Imu, "myo/imu", lambda message: chunks[IMU].append(imu_stream(message)))
    probe.watch(Eeg, "emotiv/eeg", lambda message: chunks[EEG].append(eeg_stream(message)))

    watched = "myo/emg, myo/imu, emotiv/eeg" + ", /clock" * (rate != 1)

    player = start_node("heed_recordings", "player", recording=tmp_path / "take", rate=rate, wait_for=watched)

    assert player.wait(60) == 0
    expected = {name: len(stream) for name, stream in recording.streams.items()}
    wait_until(lambda: {name: sum(map(len, got)) for name, got in chunks.items()} == expected, "every sample")
    wait_until(lambda: origins, "the origin")
    heard = Recording({name: joined(got) for name, got in chunks.items()})
    live, offline = list(windows_of(heard, WindowShape())), list(windows_of(recording, WindowShape()))
    assert [w.time - origins[0].data for w in live] == pytest.approx([w.time for w in offline], abs=1e-5)
    assert np.array_equal([w.rows for w in live], [w.rows for w in offline])
    if rate == 1:
        assert not clocks
        assert all(chunk.times[-1] <= now + 1e-6 for chunk, now in zip(chunks[EMG], arrivals, strict=True))
    else:
        assert to_seconds(clocks[0].clock) < heard.start < heard.end < to_seconds(clocks[-1].clock)


def test_a_missing_recording_ends_the_player_with_one_line(tmp_path, start_node, capfd):
    player = start_node("heed_recordings", "player", recording=tmp_path / "absent")

    assert player.wait(60) == 2
    assert "absent: there is no such file or folder" in capfd.readouterr().err


def test_a_bags_contact_is_replayed_and_its_decisions_are_not(recording, tmp_path, probe, start_node):
    from gesture_msgs.msg import Contact, Gesture
    from rclpy.serialization import serialize_message

    from heed_node.stamps import header
    from heed_recordings.bags.writer import BagWriter
    from signal_sync.messages import eeg_message

    poor = Contact(header=header(7.5), channels=["O1", "O2"], quality=[3.0, 900.0], level=[1, 2])
    bag = BagWriter(tmp_path / "flight")
    for topic, message in {
        "/emotiv/eeg": eeg_message(recording.streams[EEG][:64]),
        "/emotiv/contact": poor,
        "/intent/gesture": Gesture(gesture="left"),
    }.items():
        bag.add_topic(topic, f"gesture_msgs/msg/{type(message).__name__}", [])
        bag.write(topic, 0, serialize_message(message))
    bag.close()
    contact, gestures = probe.collect(Contact, "emotiv/contact"), probe.collect(Gesture, "intent/gesture")

    player = start_node("heed_recordings", "player", recording=tmp_path / "flight", wait_for="emotiv/contact")

    assert player.wait(60) == 0
    (heard,) = wait_until(lambda: contact, "the contact")
    assert (heard.channels, heard.quality, heard.level) == (poor.channels, poor.quality, poor.level)
    assert not gestures
