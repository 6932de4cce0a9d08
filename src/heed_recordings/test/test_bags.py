import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from rosbags.rosbag2 import Reader, StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from heed_node.errors import HeedError
from heed_recordings.bags.cues import labels_from_cues
from heed_recordings.bags.reader import Entry, open_bag
from heed_recordings.sources import read_recording
from signal_sync.streams import EEG, EMG, EMG_CHANNELS, IMU, IMU_CHANNELS, MMG, Label, Recording, Stream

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


def foreign_bag(path, definition, fields, storage=StoragePlugin.SQLITE3, kind="ros_myo/msg/EmgArray"):
    """One second of another driver's EMG, which arrives in bursts of four samples."""
    store = get_typestore(Stores.ROS2_HUMBLE)
    store.register(get_types_from_msg(definition, kind))
    with Writer(path, version=9, storage_plugin=storage) as writer:
        connection = writer.add_connection("/arm/emg", kind, typestore=store)
        for n in range(200):
            message = store.types[kind](*fields(n))
            writer.write(connection, START * 10**9 + n // 4 * 20_000_000, store.serialize_cdr(message, kind))
    return path


def int16_array(n):
    return [np.full(8, n, np.int16)]


@pytest.mark.graph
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


@pytest.mark.graph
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


@pytest.mark.graph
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


@pytest.mark.graph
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


@pytest.mark.parametrize("storage", StoragePlugin)
@pytest.mark.parametrize(
    ("definition", "fields"),
    [("int16[] data", int16_array), ("\n".join(f"int32 s{n}" for n in range(8)), lambda n: [n] * 8)],
)
def test_another_drivers_emg_is_read_and_spread(definition, fields, storage, tmp_path):
    bag = foreign_bag(tmp_path / "bag", definition, fields, storage)

    for path in (bag, *bag.glob("bag.*")):
        emg = read_recording(path).streams[EMG]
        assert (emg.rate, emg.values.tolist()) == (200, [[n] * 8 for n in range(200)])
        assert np.diff(emg.times) == pytest.approx(0.005, abs=0.0005)


def without_definitions(bag):
    with closing(sqlite3.connect(next(bag.glob("*.db3")))) as database, database:
        database.execute("DELETE FROM message_definitions")
    return bag


def test_a_bag_from_before_definitions_were_stored_is_read_if_its_type_is_known(tmp_path):
    known = foreign_bag(tmp_path / "known", "int16[] data", int16_array)
    unknown = foreign_bag(tmp_path / "unknown", "int16[] data", int16_array, kind="lab/msg/RawEmg")

    assert len(read_recording(without_definitions(known)).streams[EMG]) == 200
    with pytest.raises(HeedError, match="does not define lab/msg/RawEmg"):
        read_recording(without_definitions(unknown))


@pytest.mark.parametrize(
    ("topics", "cause"),
    [
        ({}, "a message has 16 values, where 1 x 8 are expected"),
        ({"emg_topic": "/arm/egm"}, "Did you mean '/arm/emg'"),
        ({"imu_topic": "/arm/emg"}, "Name a topic of sensor_msgs/msg/Imu"),
    ],
)
def test_a_topic_that_does_not_fit_is_refused(topics, cause, tmp_path):
    bag = foreign_bag(tmp_path / "bag", "int16[] data", lambda _: [np.zeros(16, np.int16)])

    with pytest.raises(HeedError, match=cause):
        read_recording(bag, **topics)


def test_another_projects_type_of_the_same_name_is_refused(tmp_path):
    bag = foreign_bag(tmp_path / "bag", "int16[] data", int16_array, kind="gesture_msgs/msg/Emg")

    with pytest.raises(HeedError, match="without its field 'kind'"):
        read_recording(bag)


@pytest.mark.parametrize("damaged", ["metadata.yaml", "bag.db3"])
def test_a_damaged_bag_is_refused_in_one_line(damaged, tmp_path):
    bag = foreign_bag(tmp_path / "bag", "int16[] data", int16_array)
    (bag / damaged).write_text("{ not\nthis")

    with pytest.raises(HeedError, match=r"\A.*bag: is not a sound ROS 2 bag .*\Z"):
        read_recording(bag)


def test_cues_become_labels_without_what_was_taken_back_replaced_or_never_recorded():
    from types import SimpleNamespace as Fields

    def cue(start, duration, label, stamped=True):
        stamp = Fields(sec=START * stamped, nanosec=round(start * 1e9) * stamped)
        return Entry(
            "/cue", START + start, Fields(header=Fields(stamp=stamp), duration=duration, label=label)
        )

    cues = [
        cue(0, 1, "attentive"),
        cue(0.25, 0.25, "left"),
        cue(0.25, 0.25, "discard"),
        cue(0.25, 0.25, "Right"),
        cue(0.5, 1, "up", stamped=False),
        cue(0.75, 9, "down"),
        cue(5, 1, "distracted"),
    ]

    labels = labels_from_cues(cues, made_up(START))

    assert [(label.start - START, round(label.end - START, 3), label.name) for label in labels] == [
        (0, 1, "attentive"),
        (0.25, 0.5, "right"),
        (0.5, 0.75, "up"),
        (0.75, 1.995, "down"),
    ]
