import csv

import edfio
import numpy as np
import pytest

from heed_node.errors import HeedError
from heed_recordings.sources import read_recording
from signal_sync.streams import EEG, EMG, EPOC_CHANNELS, HEAD_GYRO_CHANNELS, IMU, Label
from signal_sync.window import COLUMNS

HEADSET = (*EPOC_CHANNELS, *HEAD_GYRO_CHANNELS)


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.reader(file))


def written(path, rows):
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return path


def test_a_real_testbench_edf_equals_its_bytes(datasets):
    content = (datasets / "exports" / "testbench.edf").read_bytes()
    records = np.frombuffer(content, "<i2", offset=256 * 38).reshape(-1, 37, 128)
    counts = records.transpose(0, 2, 1).reshape(-1, 37)

    eeg = read_recording(datasets / "exports" / "testbench.edf").streams[EEG]

    assert (eeg.channels, eeg.rate, len(eeg)) == (HEADSET, 128, 23552)
    np.testing.assert_allclose(eeg.values, np.c_[counts[:, 2:16] * (16000 / 31200), counts[:, 17:19]], 1e-6)


def test_a_real_testbench_csv_equals_its_cells(datasets):
    cells = np.array(rows_of(datasets / "exports" / "testbench.csv")[1:], float)

    eeg = read_recording(datasets / "exports" / "testbench.csv").streams[EEG]

    assert (eeg.channels, eeg.rate, len(eeg)) == (HEADSET, 128, 6784)
    assert np.array_equal(eeg.values, np.c_[cells[:, 2:16], cells[:, 17:19]].astype("f"))


def test_a_real_emotivpro_csv_equals_its_cells(datasets):
    _, header, *rows = rows_of(datasets / "exports" / "emotivpro.csv")
    gyro = header.index("MOT.GyroX")

    eeg = read_recording(datasets / "exports" / "emotivpro.csv").streams[EEG]

    assert (eeg.channels, eeg.rate, len(eeg)) == (HEADSET, 128, 2025)
    assert eeg.times.tolist() == [float(row[0]) for row in rows]
    assert np.array_equal(eeg.values[:, :14], np.array([row[3:17] for row in rows], "f"))
    moving = [n for n, row in enumerate(rows) if row[gyro]]
    assert np.array_equal(eeg.values[moving, 14:], np.array([rows[n][gyro : gyro + 2] for n in moving], "f"))


def test_a_real_myo_log_keeps_every_sample_on_an_even_clock(datasets):
    cells = np.array(rows_of(datasets / "exports" / "myo-arrival-times.csv"), float)

    emg = read_recording(datasets / "exports" / "myo-arrival-times.csv").streams[EMG]

    assert emg.rate == 200
    assert np.array_equal(emg.values, cells[:, 1:])
    assert np.percentile(np.diff(emg.times), [1, 99]) == pytest.approx(0.005, abs=0.0006)
    assert 0 <= (cells[:, 0] - emg.times).min() <= (cells[:, 0] - emg.times).max() < 0.25


def test_a_real_bag_of_two_myos_equals_what_the_mcap_library_decodes(datasets):
    from mcap.reader import make_reader
    from mcap_ros2.decoder import DecoderFactory

    bag = datasets / "exports" / "foreign-bag"
    (storage,) = bag.glob("*.mcap")
    with storage.open("rb") as file:
        decode = make_reader(file, decoder_factories=[DecoderFactory()]).iter_decoded_messages
        emg, imu = ([entry.decoded_message for entry in decode([f"/RU_myo/{name}"])] for name in (EMG, IMU))

    streams = read_recording(bag, imu_topic="RU_myo/imu").streams

    assert (streams[EMG].rate, streams[IMU].rate) == (200, 50)
    assert streams[EMG].values.tolist() == [message.data for message in emg]
    expected = [  # ros_myo puts w first, where ROS has x
        (m.orientation.x, np.radians(m.angular_velocity.y), m.linear_acceleration.z * 9.80665) for m in imu
    ]
    np.testing.assert_allclose(streams[IMU].values[:, [0, 5, 9]], expected, rtol=1e-6)
    with pytest.raises(HeedError, match=r"has /RL_myo/emg and /RU_myo/emg\. Choose one with --emg-topic"):
        read_recording(bag)


def test_testbench_takes_its_columns_and_rate_from_the_title(tmp_path):
    title = ["title:a", " sampling:256", " labels:COUNTER O1 AF3 CQ_AF3 GYROX GYROY", " chan:6"]
    path = written(tmp_path / "a.csv", [title, *([n, 1.5, 2.5, 4, 5, 6] for n in range(9))])

    eeg = read_recording(path).streams[EEG]

    assert (eeg.channels, eeg.times[1]) == (("AF3", "O1", "gyro_x", "gyro_y"), 1 / 256)
    assert eeg.values[0].tolist() == [2.5, 1.5, 5, 6]


@pytest.mark.parametrize("motion", [True, False])
def test_emotivpro_motion_is_held_between_its_rows(motion, tmp_path):
    header = ["Timestamp", "EEG.Counter", "EEG.AF3", "CQ.AF3", "MOT.GyroX", "MOT.GyroY"]
    rows = ([n / 128, n, 4000, 4, *([n, -n] if motion and n % 2 else ["", ""])] for n in range(5))

    eeg = read_recording(written(tmp_path / "a.csv", [["title:a"], header, *rows])).streams[EEG]

    assert eeg.values.tolist() == [[4000, n, -n] if motion else [4000] for n in (1, 1, 1, 3, 3)]


def test_any_edf_gives_its_electrodes_in_microvolts_with_labels_from_beside_it(tmp_path):
    ramp = np.linspace(-0.1, 0.1, 320)
    signals = [edfio.EdfSignal(ramp, 160, label=name, physical_dimension="mV") for name in ("EEG Cz", "ECG")]
    edfio.Edf(signals).write(tmp_path / "take.edf")
    written(tmp_path / "take.labels.csv", [["start", "end", "label"], [0, 1, "Resting"]])

    recording = read_recording(tmp_path / "take.edf")

    assert (recording.streams[EEG].channels, recording.streams[EEG].rate) == (("Cz",), 160)
    np.testing.assert_allclose(recording.streams[EEG].values[:, 0], ramp * 1000, atol=0.01)
    assert recording.labels == (Label(0, 1, "resting"),)


@pytest.mark.parametrize("kept", [100, 300, 520])
def test_an_edf_cut_short_is_refused(kept, tmp_path):
    path = tmp_path / "take.edf"
    path.write_bytes(edfio.Edf([edfio.EdfSignal(np.arange(128.0), 128, label="Cz")]).to_bytes()[:kept])

    with pytest.raises(HeedError, match=r"take\.edf: "):
        read_recording(path)


@pytest.mark.parametrize("header", [[["time", *COLUMNS]], []])
def test_a_flat_table_splits_into_streams_without_the_zero_filling(header, tmp_path):
    arm = [1, 0, 0, 0, 0, 0, 0, 0, 0, 9.75]
    rows = ([n / 128, *range(4000, 4016), *range(8), *(arm if n >= 10 else [0] * 10)] for n in range(50))

    streams = read_recording(written(tmp_path / "flat.csv", [*header, *rows])).streams

    assert {name: (len(stream), stream.values[0].tolist()) for name, stream in streams.items()} == {
        EEG: (50, list(range(4000, 4016))),
        EMG: (50, list(range(8))),
        IMU: (40, arm),
    }


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([["time", *(name for name in COLUMNS if name != "O1")], [0] * 34], "the column 'O1' is missing"),
        ([[n / 200, *range(7)] for n in range(9)], "has no header and 8 columns"),
        ([["sampling:128", "labels:COUNTER AF3 F7 O1 SYNC"], [0, 1, 2, 3]], "line 1: names 5 columns, but"),
        ([["time", "price"], [0, 1]], "no column is a channel"),
        ([["start", "end", "label"], [0, 1, "left"]], "holds labels but no signals"),
        ([["#ROSBAG V2.0"]], "is not a sound ROS 1 bag"),
    ],
)
def test_a_file_that_is_no_recording_is_refused(rows, cause, tmp_path):
    with pytest.raises(HeedError, match=cause):
        read_recording(written(tmp_path / "a.csv", rows))


def grasp_and_lift(folder, flags):
    data = [["id", "Fp1", "C3"], *([f"subj1_series2_{n}", n, -n] for n in range(6))]
    events = [["id", "HandStart", "LiftOff"], *([f"subj1_series2_{n}", *row] for n, row in enumerate(flags))]
    return written(folder / "subj1_series2_data.csv", data), written(
        folder / "subj1_series2_events.csv", events
    )


def test_either_file_of_a_grasp_and_lift_pair_gives_the_eeg_and_its_overlapping_events(tmp_path):
    flags = [[1, 0], [1, 0], [0, 0], [1, 1], [0, 1], [0, 1]]
    for path in grasp_and_lift(tmp_path, flags):
        recording = read_recording(path)
        eeg = recording.streams[EEG]

        assert (eeg.channels, eeg.rate, eeg.values[5].tolist()) == (("Fp1", "C3"), 500, [5, -5])
        assert [
            [
                sum(label.start < time <= label.end for label in recording.labels if label.name == name)
                for name in ("HandStart", "LiftOff")
            ]
            for time in eeg.times
        ] == flags


@pytest.mark.parametrize(
    ("flags", "cause"),
    [([[0, 0]] * 5, "its 5 ids are not the 6"), ([[0, 0]] * 5 + [[2, 0]], "line 7: an event is neither")],
)
def test_events_that_do_not_fit_their_series_are_refused(flags, cause, tmp_path):
    data, _ = grasp_and_lift(tmp_path, flags)

    with pytest.raises(HeedError, match=cause):
        read_recording(data)
    assert read_recording(data, labels=False).labels == ()
