from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heed_node.errors import HeedError
from heed_recordings.folder import write_folder
from heed_recordings.sources import read_recording
from signal_sync.streams import EEG, EMG, Label, Recording, Stream


def recording(name=EMG, start=0.0, values=None):
    values = np.zeros(600) if values is None else values
    channels = ("emg1",) if name == EMG else ("Cz",)
    times = start + np.arange(len(values)) / 50
    return Recording({name: Stream(times, np.array(values, "f")[:, None], channels, 50.0)})


def labels_of(tmp_path, table, **kind):
    write_folder(recording(**kind), tmp_path / "take")
    (tmp_path / "take" / "labels.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
    return [(label.start, label.end, label.name) for label in read_recording(tmp_path / "take").labels]


@settings(max_examples=25)
@given(start=st.floats(-1e3, 2e9), values=st.lists(st.floats(width=32), min_size=2, max_size=20))
def test_any_times_and_values_come_back_exactly(start, values, tmp_path):
    written = recording(start=start, values=values)
    write_folder(written, tmp_path / "take", force=True)

    emg = read_recording(tmp_path / "take").streams[EMG]

    assert np.array_equal(emg.times, written.streams[EMG].times)
    assert np.array_equal(emg.values, written.streams[EMG].values, equal_nan=True)


def test_a_folder_is_private_and_keeps_labels_as_text_and_its_simulated_origin(tmp_path):
    labels = (Label(0, 1, "=sum(a1)"), Label(1, 2, 'wink,"twice"'), Label(2, 3, "拳"), Label(3, 4, "'x"))
    write_folder(replace(recording(), labels=labels, simulated=True), tmp_path / "take")

    read = read_recording(tmp_path / "take")

    assert (read.labels, read.simulated) == (labels, True)
    assert ",'=sum(a1)" in (tmp_path / "take" / "labels.csv").read_text("utf-8")
    assert not any(path.stat().st_mode & 0o077 for path in tmp_path.rglob("*"))


def test_a_failed_write_leaves_the_old_recording_whole(tmp_path):
    write_folder(recording(values=[1, 2]), tmp_path / "take")
    unwritable = Recording({"no/such/folder": recording().streams[EMG]})

    with pytest.raises(HeedError, match="already exists"):
        write_folder(recording(), tmp_path / "take")
    with pytest.raises(HeedError, match="cannot be written"):
        write_folder(unwritable, tmp_path / "take", force=True)

    assert read_recording(tmp_path / "take").streams[EMG].values.tolist() == [[1], [2]]
    assert [path.name for path in tmp_path.iterdir()] == ["take"]


@pytest.mark.parametrize(
    "table",
    [
        "start,end,label\n0.5,2,rotate_left\n2,12,my_wave\n",
        'Cues\n\nLabel;End;Start;Note\n My Wave ;12;2;\nRotate Left;2;0,5;"two\nlines"\n'.encode("utf-16"),
        "start,end,label\n500,2000,ROTATE-LEFT\n2000,12000,my-wave\n",
        "start_ms\tend_ms\tgesture\n500\t2000\trotateLeft.\n2000\t12000\tmy wave\n",
        "start,end,label\n1970-01-01T00:00:00.5Z,1970-01-01 00:00:02,rotate_left\n"
        "1970-01-01T00:00:02,1970-01-01T01:00:12+01:00,my_wave\n",
    ],
)
def test_labels_read_the_same_however_they_were_saved(table, tmp_path):
    assert labels_of(tmp_path, table) == [(0.5, 2, "rotate_left"), (2, 12, "my_wave")]


def test_labels_may_count_from_the_start_of_a_recording_in_unix_time(tmp_path):
    assert labels_of(tmp_path, "start,end,label\n1,2,up\n", start=1.7e9) == [(1.7e9 + 1, 1.7e9 + 2, "up")]


def test_mental_states_and_movement_events_may_overlap(tmp_path):
    table = "start,end,label\n0,9,distracted\n1,5,left\n2,6,grasp\n3,7,lift\n4,8,concentrating\n"

    assert len(labels_of(tmp_path, table, name=EEG)) == 5


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (b"0,3,left\n2,4,right", "line 3: 'right' overlaps 'left' of line 2"),
        (b"0,3,wave\n2,4,wink", "line 3: 'wink' overlaps 'wave' of line 2"),
        (b"0,3,left\n3,4000,right", "line 3: 'right', from 3 to 4000 s, lies outside the recording"),
        (b"0,20,attentive", "line 2: 'attentive', from 0 to 20 s, lies outside"),
        (b"-2,1,left", "line 2: 'left', from -2 to 1 s, lies outside"),
        (b"3,2,left", "line 2: 'left' does not end after it starts"),
        (b"0,2,", "line 2: column 'label' has no value"),
        (b"0,2,caf\xe9", "line 2: .* unknown code page"),
        (b"0,2,\x1b[31mleft", "line 2: .* control character"),
        (b'0,2,"left\n2,4,right', "line 2: a quotation mark is out of place"),
    ],
)
def test_unsound_labels_are_refused_by_line(rows, cause, tmp_path):
    with pytest.raises(HeedError, match=f"labels.csv, {cause}"):
        labels_of(tmp_path, b"start,end,label\n" + rows)

    assert read_recording(tmp_path / "take", labels=False).labels == ()


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("EMG.csv.gz", "", "has both EMG.csv.gz and emg.csv"),
        ("recording.json", '{"simulatd": true}', "Did you mean 'simulated'"),
        ("recording.json", "simulated", "is not valid JSON"),
        ("recording.json", '{"simulated": true, "simulated": false}', "given twice"),
        ("eeg.csv", "time,Cz\n9000,1\n9000.01,1\n", "eeg starts 8988 s after emg has ended"),
    ],
)
def test_an_unsound_folder_is_refused(name, content, cause, tmp_path):
    write_folder(recording(), tmp_path / "take")
    (tmp_path / "take" / name).write_text(content)

    with pytest.raises(HeedError, match=cause):
        read_recording(tmp_path / "take")


def test_streams_that_never_overlap_are_warned_of(tmp_path, caplog):
    write_folder(Recording({**recording().streams, **recording(EEG, start=20).streams}), tmp_path / "take")

    read_recording(tmp_path / "take")

    assert "eeg starts 8 s after emg has ended" in caplog.text


@pytest.mark.parametrize("stray", ["metadata.yaml", "export.db3", "label.csv", "eeg.csv.txt", "IMU.xlsx"])
def test_a_stray_file_neither_hides_the_tables_nor_passes_for_one_in_silence(stray, tmp_path, caplog):
    write_folder(recording(), tmp_path / "take")
    (tmp_path / "take" / stray).write_text("subject: 3")

    assert list(read_recording(tmp_path / "take").streams) == [EMG]
    assert (f"{stray}: is not read" in caplog.text) == (not stray.endswith(("yaml", "db3")))


@pytest.mark.parametrize(
    ("take", "shapes"),
    [
        ("flights/p01/flight", {"emg": (200, 8), "eeg": (128, 16)}),
        ("signs/p01/test", {"emg": (200, 8), "imu": (50, 10)}),
        ("mmg/p01/calibrate", {"mmg": (100, 3)}),
        ("concentration/p01/calibrate", {"eeg": (128, 19)}),
        ("movement/p01/test", {"eeg": (160, 32)}),
    ],
)
def test_real_recordings_read_as_numpy_reads_them(take, shapes, datasets):
    read = read_recording(datasets / take)

    assert {name: (stream.rate, len(stream.channels)) for name, stream in read.streams.items()} == shapes
    assert len(read.labels) == len((datasets / take / "labels.csv").read_text().splitlines()) - 1
    for name, stream in read.streams.items():
        table = np.loadtxt(datasets / take / f"{name}.csv.gz", delimiter=",", skiprows=1)
        assert np.array_equal(stream.times, table[:, 0])
        assert np.array_equal(stream.values, table[:, 1:].astype("f"))
