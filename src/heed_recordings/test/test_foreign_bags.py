"""Bags that other drivers and other versions of ROS wrote."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from heed_node.errors import HeedError
from heed_recordings.sources import read_recording
from signal_sync.streams import EMG

START = 1_700_000_000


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


def test_a_bag_that_lost_its_index_and_its_metadata_is_read_with_a_warning(tmp_path, caplog):
    bag = foreign_bag(tmp_path / "bag", "int16[] data", int16_array, StoragePlugin.MCAP)
    (bag / "metadata.yaml").unlink()
    (bag / "bag.mcap").write_bytes((bag / "bag.mcap").read_bytes()[:-100])

    assert read_recording(bag).streams[EMG].values[:, 0].tolist() == list(range(200))
    assert "bag.mcap: ends abruptly" in caplog.text
