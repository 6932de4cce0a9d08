"""A doubt is a refusal that names its flag, and the flag settles it."""

import edfio
import numpy as np
import pytest
from layouts import LAYOUTS, SITES, arm, arrivals, brain, edf_signals, muscle, myo_bag, table, xdf

from heed_node.errors import HeedError
from heed_recordings.folder import write_folder
from heed_recordings.hints import Hints
from heed_recordings.sources import read_recording
from signal_sync.streams import EEG, EMG, IMU, IMU_CHANNELS, Label, Recording, Stream

EEG_VALUES = brain(300, 3)


def read(path, **hints):
    return read_recording(path, hints=Hints(**hints))


def edf(folder, scale=1.0, unit="uV", names=SITES, annotations=None):
    edfio.Edf(edf_signals(EEG_VALUES * scale, names, unit=unit), annotations=annotations).write(
        folder / "a.edf"
    )
    return folder / "a.edf"


def timed(folder, names, values, times=None):
    times = np.arange(len(values)) / 100 if times is None else times
    return table(folder / "a.csv", ["time", *names], *np.c_[times, values].tolist())


def headset(name="A", rate=100):
    return (name, "EEG", rate, SITES, np.arange(300) / 100, EEG_VALUES + (name != "A"))


def unknown_board(folder):
    rows = ([n % 256, *row, 0, 1.7e9 + n / 100, 0] for n, row in enumerate(EEG_VALUES))
    return table(folder / "a.csv", *rows, separator="\t")


DOUBTS = {
    "volts called microvolts": (lambda f: edf(f, 1e-6), "--units", {"units": ("V",)}),
    "microvolts called millivolts": (lambda f: edf(f, unit="mV"), "--units", {"units": ("uV",)}),
    "millivolts with no unit": (lambda f: edf(f, 1e-3, ""), "--units", {"units": ("mV",)}),
    "counts": (lambda f: edf(f, 2, "counts"), "--units", {"units": ("0.5uV",)}),
    "a table in volts": (lambda f: timed(f, SITES, EEG_VALUES / 1e6), "--units", {"units": ("volts",)}),
    "unknown signals": (lambda f: edf(f, names=("left", "middle", "right")), "--kind", {"kind": EEG}),
    "numbered columns": (lambda f: timed(f, ("ch1", "ch2", "ch3"), EEG_VALUES), "--kind", {"kind": EEG}),
    "a channel twice": (
        lambda f: edf(f, names=("Cz", "Cz", "O1")),
        "--channels",
        {"channels": ("1=C3", "2=C4", "O1")},
    ),
    "an unknown board": (unknown_board, "--channels", {"channels": ("2-4",), "kind": EEG}),
    "no time": (lambda f: table(f / "a.csv", SITES, *EEG_VALUES), "--rate", {"rate": 100}),
    "no time or header": (lambda f: table(f / "a.csv", *EEG_VALUES), "--rate", {"rate": 100, "kind": EEG}),
    "counted time": (lambda f: timed(f, SITES, EEG_VALUES, np.arange(300)), "--rate", {"rate": 100}),
    "rounded time": (lambda f: timed(f, SITES, EEG_VALUES, np.full(300, 1.7e9)), "--rate", {"rate": 100}),
    "a wrong stated rate": (lambda f: xdf(f / "a.xdf", headset(rate=250)), "--rate", {"rate": 100}),
    "two headsets": (lambda f: xdf(f / "a.xdf", headset("B"), headset()), "--stream", {"stream": "A"}),
}


@pytest.mark.parametrize("doubt", DOUBTS)
def test_a_doubt_is_refused_until_its_flag_settles_it(doubt, tmp_path):
    make, flag, hints = DOUBTS[doubt]
    path = make(tmp_path)

    with pytest.raises(HeedError, match=f"heed convert {flag}"):
        read(path)
    eeg = read(path, **hints).streams[EEG]

    assert eeg.rate == 100
    assert np.diff(eeg.times) == pytest.approx(0.01, abs=1e-5)
    np.testing.assert_allclose(eeg.values, EEG_VALUES, atol=0.02)


def test_eight_columns_of_eeg_are_not_taken_for_a_myo_log(tmp_path):
    path = table(tmp_path / "a.csv", *np.c_[np.arange(300) / 250, brain(300, 8)].tolist())

    with pytest.raises(HeedError, match="--kind"):
        read(path)
    assert list(read(path, kind=EEG).streams) == [EEG]


def test_a_myo_that_gave_half_its_samples_is_a_doubt_about_the_rate(tmp_path):
    kept = np.arange(800) // 2 % 4 < 2
    path = table(tmp_path / "a.csv", *np.c_[arrivals(800, 200, 2), muscle(800)][kept].tolist())

    with pytest.raises(HeedError, match=r"give 100 Hz, and a Myo 50 or 200.*--rate"):
        read(path)
    assert np.median(np.diff(read(path, rate=200).streams[EMG].times)) == pytest.approx(0.005, rel=0.03)


def test_channels_and_kind_choose_within_any_source(tmp_path, caplog):
    capture = LAYOUTS["myo_data_capture"](tmp_path)

    assert list(read(capture.path, kind=IMU).streams) == [IMU]
    (emg,) = read(capture.path, channels=("emg8", "1")).streams.values()
    assert emg.values.tolist() == capture.streams[EMG][2][:, [7, 0]].tolist()
    assert "'emg7', 'qw'" in caplog.text


@pytest.mark.parametrize(
    ("hints", "cause"),
    [
        ({"channels": ("Fp2",)}, "has no channel 'Fp2'. Did you mean 'Fp1'"),
        ({"channels": ("Cz", "2")}, "twice"),
        ({"units": ("furlongs",)}, "is unknown"),
        ({"units": ("g",)}, "has no stream in the kind of unit"),
        ({"quaternion": "wxyz"}, "has no IMU"),
        ({"quaternion": "wxy"}, "once each"),
        ({"stream": "A"}, "Leave out --stream"),
        ({"rate": float("nan")}, "--rate must be"),
        ({"kind": IMU}, "an IMU needs"),
    ],
)
def test_a_flag_that_cannot_apply_is_never_ignored(hints, cause, tmp_path):
    with pytest.raises(HeedError, match=cause):
        read(edf(tmp_path), **hints)


def test_markers_last_as_asked_and_a_gesture_ends_the_one_before(tmp_path, caplog):
    marks = [(0.5, None, "up"), (1, None, "down"), (1.5, 9, "left"), (2, 0.5, "right"), (50, 1, "hover")]
    path = edf(tmp_path, annotations=[edfio.EdfAnnotation(*mark) for mark in marks])

    assert read(path).labels[0] == Label(0.5, 0.51, "up")
    assert "outside the signals: 1" in caplog.text
    spans = [(label.start, label.end) for label in read(path, marker_seconds=np.inf).labels]
    assert spans == [(0.5, 1), (1, 1.5), (1.5, 2), (2, 2.5)]


@pytest.mark.parametrize("order", ["xyzw", "wxyz", "yzwx"])
def test_a_moving_arm_shows_the_order_of_any_drivers_quaternion(order, tmp_path, caplog):
    imu = arm(60)

    values = read(myo_bag(tmp_path / "a", imu, order, "lab/msg/Emg").path).streams[IMU].values

    np.testing.assert_allclose(values, imu, atol=1e-4)
    assert ("put in order" in caplog.text) == (order != "xyzw")


def test_a_still_arm_settles_the_order_only_for_a_driver_that_is_known_for_it(tmp_path):
    imu = arm(40, speed=0)
    unknown = myo_bag(tmp_path / "a", imu, "wxyz", "lab/msg/Emg").path

    with pytest.raises(HeedError, match=r"moves too little.*--quaternion"):
        read(unknown)
    for recording in (read(unknown, quaternion="wxyz"), read(myo_bag(tmp_path / "b", imu, "wxyz").path)):
        np.testing.assert_allclose(recording.streams[IMU].values, imu, atol=1e-4)


def test_a_quaternion_that_fits_in_no_order_is_refused_unless_heed_stored_it(tmp_path, caplog):
    imu = arm(60) * np.r_[np.ones(4), -np.ones(6)]
    stream = Stream(np.arange(60) / 50, imu.astype("f"), IMU_CHANNELS, 50)
    write_folder(Recording({IMU: stream}), tmp_path / "own")

    with pytest.raises(HeedError, match="disagrees with gravity and the gyro"):
        read(myo_bag(tmp_path / "a", imu).path)
    assert np.array_equal(read(tmp_path / "own").streams[IMU].values, stream.values)
    assert "disagrees with gravity and the gyro" in caplog.text


def test_an_imu_in_counts_needs_their_worth(tmp_path):
    imu = arm(60)
    counts = imu * np.r_[np.ones(4), [np.degrees(16)] * 3, [2048 / 9.80665] * 3]
    path = timed(tmp_path, IMU_CHANNELS, counts, np.arange(60) / 50)

    with pytest.raises(HeedError, match=r"where gravity is 9\.81.*--units"):
        read(path)
    settled = read(path, units=(f"{1 / 2048}g", "0.0625deg/s"))
    np.testing.assert_allclose(settled.streams[IMU].values, imu, atol=1e-4)
