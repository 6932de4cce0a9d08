"""Bags that Heed writes."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from rosbags.rosbag2 import Reader

from heed_node.errors import HeedError
from heed_recordings.bags.reader import open_bag
from heed_recordings.sources import read_recording
from signal_sync.streams import EEG, EMG, EMG_CHANNELS, IMU, IMU_CHANNELS, MMG, Label, Recording, Stream

pytestmark = pytest.mark.graph

START = 1_700_000_000


def made_up(start=0.0, muscle=EMG):
    random = np.random.default_rng(0)

    def noise(channels, rate):
        times = np.round(start + np.arange(2 * rate) / rate, 4)
        return Stream(times, random.normal(0, 5, (len(times), len(channels))).astype("f"), channels, rate)

    channels = EMG_CHANNELS if muscle == EMG else ("mmg1", "mmg2")
    streams = {muscle: noise(channels, 200), IMU: noise(IMU_CHANNELS, 50), EEG: noise(("Cz", "Fc5"), 160)}
    spans = [(0.0, 2.0, "attentive"), (0.01, 1.03, "left"), (1.03, 2.0, "拳")]
    return Recording(streams, tuple(Label(round(start + a, 4), round(start + b, 4), n) for a, b, n in spans))


@pytest.mark.parametrize(
    "recording", [made_up(), made_up(-0.5, MMG), replace(made_up(START + 0.123), simulated=True)]
)
def test_a_recording_comes_back_from_a_bag_unchanged(recording, tmp_path):
    from heed_recordings.bags.copying import write_bag

    write_bag(recording, tmp_path / "take.bag")
    back = read_recording(tmp_path / "take.bag")

    assert (back.labels, back.simulated) == (recording.labels, recording.simulated)
    assert back.streams.keys() == recording.streams.keys()
    for name, stream in recording.streams.items():
        assert (back.streams[name].channels, back.streams[name].rate) == (stream.channels, stream.rate)
        assert np.array_equal(back.streams[name].times, stream.times)
        assert np.array_equal(back.streams[name].values, stream.values)
    assert read_recording(tmp_path / "take.bag", labels=False).labels == ()


def test_the_mcap_library_decodes_our_bags_from_their_own_definitions(tmp_path):
    from ament_index_python import get_package_share_directory
    from mcap.reader import make_reader
    from mcap_ros2.decoder import DecoderFactory

    from heed_recordings.bags.copying import write_bag

    recording = made_up()
    write_bag(recording, tmp_path / "take")

    with (tmp_path / "take" / "take.mcap").open("rb") as file:
        entries = list(make_reader(file, decoder_factories=[DecoderFactory()]).iter_decoded_messages())

    data = [
        value
        for entry in entries
        if entry.channel.topic == "/myo/emg"
        for value in entry.decoded_message.data
    ]
    assert data == recording.streams[EMG].values.ravel().tolist()
    assert [e.decoded_message.label for e in entries if e.channel.topic == "/cue"] == [
        "attentive",
        "left",
        "拳",
    ]
    with Reader(tmp_path / "take") as reader:
        for connection in reader.connections:
            package, _, name = connection.msgtype.partition("/")
            built = json.loads(Path(get_package_share_directory(package), f"{name}.json").read_text())
            assert connection.digest == built["type_hashes"][0]["hash_string"]


def test_a_bag_cut_off_anywhere_reads_up_to_the_cut_and_can_be_repaired(tmp_path):
    from heed_recordings.bags.copying import repair_bag
    from heed_recordings.bags.writer import BagWriter

    path, storage = tmp_path / "run", tmp_path / "run" / "run.mcap"
    writer = BagWriter(path)
    writer.add_topic("/n", "std_msgs/msg/UInt8", [])
    sizes = []
    for n in range(3):
        writer.write("/n", n, b"\0\1\0\0" + bytes([n]))
        writer.checkpoint()
        sizes.append(storage.stat().st_size)
    writer.abandon()
    whole = storage.read_bytes()

    counts = []
    for cut in range(sizes[-1], sizes[0], -23):
        storage.write_bytes(whole[:cut])
        with open_bag(path) as bag:
            counts.append(len(numbers := [entry.message.data for entry in bag.messages("/n")]))
        assert numbers == list(range(len(numbers)))
    assert sorted(set(counts)) == [1, 2, 3]
    (path / "metadata.yaml").unlink()
    repair_bag(path, tmp_path / "repaired")
    with Reader(tmp_path / "repaired") as reader:
        assert [data[-1] for _, _, data in reader.messages()] == numbers


def test_a_nearly_full_disk_ends_the_recording_with_a_whole_bag(tmp_path, monkeypatch):
    from heed_node.health import Level
    from heed_recordings import journal
    from heed_recordings.bags.writer import offered_qos

    monkeypatch.setattr(journal, "RESERVE_BYTES", 2**62)
    running = journal.Journal(tmp_path)

    running.write([journal.Message(1, "/n", "std_msgs/msg/UInt8", offered_qos(), b"\0\1\0\0\7")])

    assert (running.is_open, running.health.level) == (False, Level.ERROR)
    with Reader(tmp_path) as reader:
        assert reader.message_count == 1
    with pytest.raises(HeedError, match="already exists"):
        journal.Journal(tmp_path)
