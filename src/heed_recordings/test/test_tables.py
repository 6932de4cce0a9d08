import gzip
import re
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest

from heed_node.errors import HeedError
from heed_recordings import limits
from heed_recordings.sources import read_recording
from signal_sync.streams import EEG, EMG, EMG_CHANNELS, EPOC_CHANNELS, IMU, IMU_CHANNELS

HEADER = ["time", "AF3", "O1"]
ROWS = [[f"{n / 200:.3f}", f"{4200.5 + n}", f"{-n}"] for n in range(40)]


def text(rows=ROWS, header=HEADER, separator=",", end="\n"):
    return "".join(separator.join(row) + end for row in [header, *rows])


def with_times(write, name="time"):
    return text([[write(n), *row[1:]] for n, row in enumerate(ROWS)], [name, *HEADER[1:]])


def with_line(number, line):
    lines = text().splitlines()
    lines[number - 1] = line
    return "\n".join(lines)


def read(tmp_path, content, name="eeg.csv"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_recording(tmp_path)


SAVED = {
    "clean": text(),
    "byte-order mark": text().encode("utf-8-sig"),
    "UTF-16": text(separator="\t", end="\r\n").encode("utf-16"),
    "UTF-16 without a mark": text().encode("utf-16-be"),
    "UTF-32": text().encode("utf-32"),
    "gzip": gzip.compress(text().encode()),
    "old Mac line ends": text(end="\r"),
    "decimal commas": text(separator=";").replace(".", ","),
    "decimal commas in quotes": '"' + text(separator='","', end='"\n"').replace(".", ",")[:-1],
    "thousands points": re.sub(r"4(2\d\d),", r"4.\1,", text(separator=";").replace(".", ",")),
    "spaces": text(separator=" , "),
    "aligned columns": text(separator="   "),
    "case and order": text([row[::-1] for row in ROWS], [" o1", "af3 (uV)", "Time [s]"]),
    "empty rows": text(end="\n\n,,\n"),
    "trailing separators": text(end=",\n"),
    "a title": "Session 3, time, 12:00\nRecorded by Zo\xeb\n\n".encode("cp1252") + text().encode(),
    "Excel's hint": "sep=;\n" + text(separator=";"),
    "a column of remarks": text([[*row, "fine"] for row in ROWS], [*HEADER, "Remarks"]),
    "a remark on one row": text([[*ROWS[0], "blinked"], *ROWS[1:]], [*HEADER, "Remarks"]),
    "an index column": text([[str(n), *row] for n, row in enumerate(ROWS)], ["", *HEADER]),
    "two files joined": text(ROWS[:20]) + text(ROWS[20:]),
    "typographic minus": text().replace("-", "\N{MINUS SIGN}"),
    "milliseconds": with_times(lambda n: str(5 * n)),
    "named microseconds": with_times(lambda n: str(5000 * n), "time_us"),
    "nanoseconds": with_times(lambda n: str(5_000_000 * n), "timestamp"),
    "millivolts": text([[t, f"{float(a) / 1000}", o] for t, a, o in ROWS], ["time", "AF3 (mV)", "O1"]),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(form, tmp_path, caplog):
    eeg = read(tmp_path, SAVED[form]).streams[EEG]

    assert (eeg.channels, eeg.rate) == (("AF3", "O1"), 200)
    assert eeg.times.tolist() == [n / 200 for n in range(40)]
    np.testing.assert_allclose(eeg.values, [[4200.5 + n, -n] for n in range(40)], rtol=2e-7)
    assert not caplog.text


@pytest.mark.parametrize("hours", [0, 2, -5.5])
def test_iso_8601_times_become_unix_time(hours, tmp_path):
    start = datetime(2024, 5, 1, 23, 59, 59, 900_000, timezone(timedelta(hours=hours)))
    content = with_times(lambda n: (start + timedelta(milliseconds=5 * n)).isoformat().replace("+00:00", "Z"))

    times = read(tmp_path, content).streams[EEG].times

    np.testing.assert_allclose(times - start.timestamp(), np.arange(40) / 200, atol=1e-6)


BROKEN = {
    "line 5: time runs backwards": with_line(5, "0.001,1,2"),
    "line 5: the time is the same": with_line(5, "0.010,1,2"),
    "line 5: the time is not a finite": with_line(5, "nan,1,2"),
    "line 2: 'n/a' in column 'O1' is not a number": with_line(2, "0.0,1,n/a"),
    "line 41: needs 3 cells, not 2": with_line(41, "0.195,42"),
    "line 41: column 'O1' has no value": with_line(41, "0.195,42,"),
    "line 3: needs 4 cells, not 3": text(
        [[*ROWS[0], "0"], [*ROWS[1][::2], "0"], [*ROWS[2], "0"]], [*HEADER, "marker"]
    ),
    "line 2: column 'ch2' has no value": text([["0", "1", ""], *ROWS[1:]], ["time", "ch1", "ch2"]),
    "line 1: 'O1 (counts)' is in an unknown unit": with_line(1, "time,AF3,O1 (counts)"),
    "line 5: needs 3 cells, not 4": with_line(5, "0.015,4203,5,-3"),
    "line 5: '4,203' in column 'AF3' is ambiguous": with_line(5, '0.015,"4,203",-3'),
    "line 5: has a value that no sensor gives": with_line(5, "0.015,1e60,-3"),
    "line 1: two columns are named 'af3'": with_line(1, "time,AF3,af3"),
    "line 1: the column 'time' is missing": with_line(1, "tiem,AF3,O1"),
    "line 1: the column 'gyro_y' is missing": with_line(1, "time,AF3,gyro_x"),
    "line 1: 'time (min)' is in an unknown unit": with_line(1, "time (min),AF3,O1"),
    "could be milliseconds or a count of samples": with_times(str),
    "is not a real time": with_times(lambda n: f"2024-02-30T12:00:00.{5 * n:03}"),
    "a rate of 100000 Hz, outside the limits": with_times(lambda n: f"{n / 1e5}"),
    "has 300 channels, past the limit": text([["0"] * 301], ["time", *(f"E{n}" for n in range(300))]),
    "past the limit of 24": with_line(41, "90000,1,2"),
    "line 3: is longer than the limit": with_line(3, "1" * 70_000),
    "has no rate": text(ROWS[:1]),
    "spreadsheet has rounded the times": with_times(lambda n: "1.70154E+09"),
    "a header but no samples": text([]),
    "'x' in column '?[2JO1' is not": with_line(1, "time,AF3,\x1b[2JO1").replace(",-3\n", ",x\n"),
    "is empty": "\n \n",
    "is not a table": "Dear pilot,\nhello.\n",
    "is not text": bytes(range(256)),
    "is a spreadsheet": b"PK\x03\x04" + bytes(50),
    "damaged or incomplete gzip": gzip.compress(text().encode())[:-20],
    "unpacks to over": gzip.compress(text().encode() + (b" " * 1000 + b"\n") * 20_000),
}


@pytest.mark.parametrize("cause", BROKEN)
def test_a_broken_table_is_refused_in_one_line_that_names_the_place(cause, tmp_path):
    with pytest.raises(HeedError) as refusal:
        read(tmp_path, BROKEN[cause])

    assert str(refusal.value).startswith(str(tmp_path))
    assert cause in str(refusal.value)
    assert "\n" not in str(refusal.value)


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "emg.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)

    with pytest.raises(HeedError, match="larger than the limit"):
        read_recording(tmp_path)


def test_line_numbers_hold_far_into_a_file(tmp_path):
    rows = [[f"{n / 200}", "4200.25", "-4200.25"] for n in range(24_000)]
    rows[23_000][0] = "1"

    with pytest.raises(HeedError, match="line 46003: time runs backwards"):
        read(tmp_path, text(rows, end="\r\n\r\n"))


def ones(*channels):
    return text([[f"{n / 200}", *"1" * len(channels)] for n in range(9)], ["time", *channels])


@pytest.mark.parametrize("lost", EMG_CHANNELS)
def test_any_lost_channel_of_a_myo_is_named(lost, tmp_path):
    with pytest.raises(HeedError, match=f"line 1: the column '{lost}' is missing"):
        read(tmp_path, ones(*(name for name in EMG_CHANNELS if name != lost)), "emg.csv")


@pytest.mark.parametrize(
    ("name", "channels", "count", "warning"),
    [
        ("emg.csv", EMG_CHANNELS[:4], 4, ""),
        ("emg.csv", (*EMG_CHANNELS[:6], "egm7", "egm8", "label"), 6, "not read: 'egm7', 'egm8'."),
        ("eeg.csv", EPOC_CHANNELS[:-1], 13, "but AF4 is missing"),
        ("eeg.csv", (*EPOC_CHANNELS[1:], "Fz", "Cz", "Pz"), 16, ""),
    ],
)
def test_columns_that_look_lost_are_warned_of(name, channels, count, warning, tmp_path, caplog):
    (stream,) = read(tmp_path, ones(*channels), name).streams.values()

    assert len(stream.channels) == count
    assert warning in caplog.text if warning else not caplog.text


def test_eeg_in_volts_is_warned_of(tmp_path, caplog):
    read(tmp_path, text([[t, f"{float(a) / 1e6}", "0"] for t, a, _ in ROWS]))

    assert "too faint to be in microvolts" in caplog.text


def test_eeg_under_unknown_names_does_not_cost_a_flat_table_its_emg(tmp_path, caplog):
    (tmp_path / "flat.csv").write_text(ones("eeg_AF3", *EMG_CHANNELS))

    assert list(read_recording(tmp_path / "flat.csv").streams) == [EMG]
    assert "not read: 'eeg_AF3'" in caplog.text


@pytest.mark.parametrize(("true_rate", "nominal"), [(128, 128), (126.9, 128), (199.3, 200), (333, 333)])
def test_the_rate_survives_rounded_times_and_gaps(true_rate, nominal, tmp_path):
    rows = [[f"{n / true_rate:.3f}", "1", "2"] for n in range(900) if not 300 < n < 500 and n % 50]

    assert read(tmp_path, text(rows)).streams[EEG].rate == nominal


def test_arrival_times_are_spread_to_the_period(tmp_path):
    arrivals = [(n // 8 + 1) * 0.04 for n in range(800)]
    content = text([[f"{t:.2f}", "1"] for t in arrivals], ["time", "emg1"])

    emg = read(tmp_path, content, "emg.csv").streams[EMG]

    assert (len(emg), emg.rate) == (800, 200)
    assert np.diff(emg.times) == pytest.approx(0.005, abs=0.0005)
    assert (emg.times <= arrivals).all()


@pytest.mark.parametrize(
    ("turning", "gyro_unit", "acceleration_unit"),
    [(0.3, 1, 1), (0.3, 1, 9.80665), (0.3, np.pi / 180, 9.80665), (2, np.pi / 180, 1), (0.3, np.pi / 180, 1)],
)
def test_an_imu_in_g_or_degrees_is_noticed(turning, gyro_unit, acceleration_unit, tmp_path, caplog):
    def row(t):
        pose = [np.cos(turning * t / 2), 0, 0, np.sin(turning * t / 2)]
        return [str(v) for v in (t, *pose, 0, 0, turning / gyro_unit, 0, 0, 9.80665 / acceleration_unit)]

    header = ["time", *IMU_CHANNELS]
    imu = read(tmp_path, text([row(n / 50) for n in range(150)], header), "imu.csv").streams[IMU]

    assert imu.values[7, 4:] == pytest.approx([0, 0, turning, 0, 0, 9.80665], rel=1e-5)
    assert ("deg/s" in caplog.text, "in g" in caplog.text) == (gyro_unit != 1, acceleration_unit != 1)


def test_an_imus_stated_units_count_where_its_values_would_not_tell(tmp_path):
    header = ["time", *IMU_CHANNELS[:4], "gx (°/s)", "gy [deg/s]", "gz (rad/s)", "ax (mg)", "ay", "az (m/s²)"]
    rows = [[f"{n / 50}", *"1000", "1.8", "1.8", "0.1", "100", "0", "9.8"] for n in range(9)]

    imu = read(tmp_path, text(rows, header), "imu.csv").streams[IMU]

    assert imu.values[0, 4:] == pytest.approx([np.pi / 100, np.pi / 100, 0.1, 0.980665, 0, 9.8])
