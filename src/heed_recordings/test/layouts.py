"""Made-up signals, saved as other programs save theirs. Each maker says what its file holds."""

import gzip
import struct
from dataclasses import dataclass, field
from datetime import datetime, timezone
from functools import cache

import edfio
import numpy as np
import scipy.io
from scipy.spatial.transform import Rotation

from signal_sync.streams import EEG, EMG, EMG_CHANNELS, EPOC_CHANNELS, IMU, IMU_CHANNELS

START = 1_700_000_000.0
GRAVITY = 9.80665
MUSE = ("TP9", "AF7", "AF8", "TP10")
INPUTS = tuple(f"ch{number}" for number in range(1, 9))
TWO_MYOS = tuple(f"emg{number}" for number in range(1, 17))
SITES = ("Fp1", "Cz", "O2")
LAYOUTS = {}


@dataclass
class Made:
    path: object
    streams: dict  # name: (channels, rate, values)
    labels: list = field(default_factory=list)  # (start, end, name), from the first sample
    says: tuple = ()
    hints: dict = field(default_factory=dict)
    lost: int = 0  # samples, of the first stream


def layout(maker):
    LAYOUTS[maker.__name__] = maker
    return maker


def brain(count, channels, offset=0):
    return (offset + np.random.default_rng(1).normal(0, 15, (count, channels))).round(1)


def muscle(count, channels=8):
    return np.random.default_rng(2).integers(-60, 60, (count, channels))


@cache
def arm(count=100, speed=1.0):
    """An IMU at 50 Hz whose quaternion, gyro and gravity agree."""
    t = np.arange(count) / 50
    gyro = speed * np.c_[np.sin(2 * t + 1), 0.8 * np.cos(3 * t), 0.6 * np.sin(t + 2)]
    poses = [Rotation.from_euler("xyz", [0.3, -0.4, 1.2])]
    for turn in (gyro[1:] + gyro[:-1]) / 100:
        poses.append(poses[-1] * Rotation.from_rotvec(turn))
    poses = Rotation.concatenate(poses)
    return np.c_[poses.as_quat()[:, [3, 0, 1, 2]], gyro, poses.inv().apply([0, 0, GRAVITY])]


def arrivals(count, rate, packet, interval=0.0075):
    """A radio hands over whole packets, at its next turn."""
    return START + np.ceil((np.arange(count) // packet + 1) * packet / rate / interval) * interval


def dated(seconds):
    return datetime.fromtimestamp(seconds, timezone.utc).strftime("%Y-%m-%d %H:%M:%S.%f")


def table(path, *rows, separator=","):
    lines = (row if isinstance(row, str) else separator.join(map(str, row)) for row in rows)
    path.write_text("".join(f"{line}\n" for line in lines))
    return path


def without(count, *lost):
    return np.delete(np.arange(count), lost)


@layout
def myo_log(folder):
    kept = without(400, 100, 101, 250, 251, 252, 253)
    times, emg = arrivals(400, 200, 2)[kept], muscle(400)[kept]
    path = table(folder / "log.csv", *np.c_[times, emg].tolist())
    return Made(path, {EMG: (EMG_CHANNELS, 200, emg)}, lost=6)


@layout
def two_myos(folder):
    emg = muscle(100, 16)
    path = table(folder / "two.csv", ["time", *TWO_MYOS], *([n / 200, *row] for n, row in enumerate(emg)))
    return Made(path, {EMG: (TWO_MYOS, 200, emg)})


@layout
def pandas_columns(folder):
    emg = muscle(100)
    rows = ([n, START + n / 200, *row, "Fist" if n >= 60 else ""] for n, row in enumerate(emg))
    path = table(folder / "emg.csv", ["", "timestamp", *range(8), "gesture"], *rows)
    return Made(path, {EMG: (EMG_CHANNELS, 200, emg)}, [(0.295, 0.495, "fist")], ("taken as a Myo's EMG",))


@layout
def pandas_without_time(folder):
    path = table(folder / "emg.csv", range(8), *(emg := muscle(100)))
    return Made(path, {EMG: (EMG_CHANNELS, 200, emg)}, hints={"rate": 200})


@layout
def pyomyo(folder):
    path = table(folder / "fist.csv", [f"Channel_{n}" for n in range(1, 9)], *(emg := muscle(100)))
    return Made(path, {EMG: (EMG_CHANNELS, 200, emg)}, hints={"rate": 200})


@layout
def rostopic_echo(folder):
    emg = 8 * np.abs(muscle(100))
    rows = ([int(t * 1e9), *row, 0] for t, row in zip(arrivals(100, 50, 1), emg, strict=True))
    path = table(folder / "echo.csv", ["%time", *(f"field.data{n}" for n in range(8)), "field.moving"], *rows)
    return Made(path, {EMG: (EMG_CHANNELS, 50, emg)}, says=("rectified", "field.moving"))


@layout
def myo_data_capture(folder):
    emg, imu = muscle(400), arm()
    parts = {
        "emg": (EMG_CHANNELS, arrivals(400, 200, 2), emg),
        "orientation": ("xyzw", arrivals(100, 50, 1), imu[:, [1, 2, 3, 0]]),
        "gyro": ("xyz", arrivals(100, 50, 1), np.degrees(imu[:, 4:7])),
        "accelerometer": ("xyz", arrivals(100, 50, 1), imu[:, 7:] / GRAVITY),
        "orientationEuler": (("roll", "pitch", "yaw"), arrivals(100, 50, 1), imu[:, :3]),
    }
    for name, (columns, times, values) in parts.items():
        rows = ([int(t * 1e6), *row] for t, row in zip(times, values.round(6), strict=True))
        table(folder / f"{name}-1700000000.csv", ["timestamp", *columns], *rows)
    streams = {EMG: (EMG_CHANNELS, 200, emg), IMU: (IMU_CHANNELS, 50, imu)}
    return Made(folder, streams, says=("orientationEuler",))


def emotiv_title(started, names):
    return f"title: a, timestamp started:{started}, sampling:128, subject:, labels:{' '.join(names)}, chan:40"


@layout
def testbench(folder):
    kept, eeg = without(200, 40, 41, 42), brain(200, 16, 4200)
    rows = ([(n + 100) % 129, 0, *eeg[n], 7 * (n == 128)] for n in kept)
    names = ("COUNTER", "INTERPOLATED", *EPOC_CHANNELS, "GYROX", "GYROY", "MARKER")
    path = table(folder / "a.csv", emotiv_title("2020", names), *rows)
    streams = {EEG: ((*EPOC_CHANNELS, "gyro_x", "gyro_y"), 128, eeg[kept])}
    return Made(path, streams, [(1, 1 + 1 / 128, "7")], lost=3)


def cykit(folder, rate, rest):
    eeg = brain(300, 14, 4200)
    names = ("COUNTER", "INTERPOLATED", *EPOC_CHANNELS[::-1], "RAW_CQ", "GYROX", "GYROY", "MARKER", "SYNC")
    rows = [[(n + 9) % rate, 16, *row[::-1], 115, 2, *rest] for n, row in enumerate(eeg)]
    rows.insert(50, [3, 32, *range(9)])
    path = table(folder / "a.csv", emotiv_title("2017-11-21T16:17:43.558438-08:00", names), *rows)
    return Made(path, {EEG: (EPOC_CHANNELS, rate, eeg)}, says=("GYROX", "rows of motion"))


@layout
def cykit_at_256_hz(folder):
    return cykit(folder, 256, [0, 0, 0, ""])


@layout
def cykit_with_short_rows(folder):
    return cykit(folder, 128, [])


@layout
def emokit(folder):
    eeg = brain(200, 14, 4200)
    names = [f"{name} {part}" for name in EPOC_CHANNELS[::-1] for part in ("Value", "Quality")]
    cells = np.stack([eeg[:, ::-1], np.full_like(eeg, 800)], axis=2).reshape(200, -1)
    rows = ([dated(t), *row, 0, 0, "?"] for t, row in zip(arrivals(200, 128, 1, 0.002), cells, strict=True))
    path = table(folder / "a.csv", ["Timestamp", *names, "X Value", "Y Value", "Z Value"], *rows)
    return Made(path, {EEG: (EPOC_CHANNELS, 128, eeg)}, says=("X Value", "Contact quality"))


@layout
def emotivpro(folder):
    eeg = brain(200, 14, 4200)
    header = [
        "Timestamp",
        "EEG.Interpolated",
        *(f"EEG.{name}" for name in EPOC_CHANNELS),
        "MarkerIndex",
        "CQ.AF3",
    ]
    rows = ([START + n / 128, int(n == 9), *row, 1 if n == 32 else "", 4] for n, row in enumerate(eeg))
    columns = "latency,duration,type,marker_value,key,timestamp,marker_id"
    table(folder / "a.b_intervalMarker.csv", columns, [0.25, 1, "Distracted", 1, -1, START + 0.25, 1])
    path = table(folder / "a.b.md.pm.csv", "title:a, sampling rate:128", header, *rows)
    return Made(path, {EEG: (EPOC_CHANNELS, 128, eeg)}, [(0.25, 1.25, "distracted")], ("interpolated: 1",))


def cyton_rows(kept):
    """Its serial adapter holds half a second back."""
    eeg, times = brain(750, 8, 20_000)[kept], arrivals(750, 250, 120, 0.001)[kept] + kept % 120 * 1e-5
    rest = [0, 0, 1, 192, *[0] * 9]
    return eeg, [[n % 256, *row, *rest, t] for n, row, t in zip(kept, eeg, times, strict=True)]


@layout
def openbci_gui(folder):
    eeg, rows = cyton_rows(without(750, 300, 301))
    title = "%OpenBCI Raw EEG Data\n%Number of channels = 8\n%Sample Rate = 250 Hz\n%Board = BoardCytonSerial"
    header = [
        "Sample Index",
        *(f"EXG Channel {n}" for n in range(8)),
        *(f"Accel Channel {n}" for n in range(3)),
    ]
    header += [*["Other"] * 10, "Timestamp", "Other", "Timestamp (Formatted)"]
    path = table(
        folder / "a.txt", title, header, *([*row, 0, dated(row[-1])] for row in rows), separator=", "
    )
    return Made(path, {EEG: (INPUTS, 250, eeg)}, says=("Accel Channel 0", "--kind emg"), lost=2)


@layout
def openbci_gui_4(folder):
    eeg = brain(100, 8)
    title = "%OpenBCI Raw EEG Data\n%Number of channels = 8\n%Sample Rate = 250.0 Hz"
    rows = ([n, *row, 0.0, 0.0, 1.0, "12:00:00.000"] for n, row in enumerate(eeg))
    return Made(table(folder / "a.txt", title, *rows, separator=", "), {EEG: (INPUTS, 250, eeg)})


@layout
def brainflow(folder):
    eeg, rows = cyton_rows(np.arange(750))
    path = table(folder / "a.csv", *([*row, 4 * (n == 500)] for n, row in enumerate(rows)), separator="\t")
    return Made(path, {EEG: (INPUTS, 250, eeg)}, [(2, 2.004, "4")], ("a Cyton",))


@layout
def muselsl(folder):
    eeg = brain(300, 5)
    rows = ([f"{START + n / 256:.3f}", *row] for n, row in enumerate(eeg))
    path = table(folder / "a.csv", ["timestamps", *MUSE, "Right AUX"], *rows)
    return Made(path, {EEG: (MUSE, 256, eeg[:, :4])}, says=("Right AUX",))


@layout
def mind_monitor(folder):
    kept = without(600, *range(240, 252))
    eeg, times = brain(600, 4, 800)[kept], arrivals(600, 256, 12)[kept]
    rows = [[dated(t)[:-3], 0.5, *row, 800, 85] for t, row in zip(times, eeg, strict=True)]
    rows.insert(400, [dated(START + 1.6)[:-3], *[""] * 7, "/muse/elements/blink"])
    header = ["TimeStamp", "Alpha_TP9", *(f"RAW_{name}" for name in MUSE), "AUX_RIGHT", "Battery", "Elements"]
    path = table(folder / "a.csv", header, *rows)
    return Made(path, {EEG: (MUSE, 256, eeg)}, [(1.597, 1.6, "blink")], ("AUX_RIGHT", "Alpha_TP9"), lost=12)


@layout
def openvibe(folder):
    eeg = brain(200, 3)
    events = {64: ["769:770", "0.5:0.5", "0.75:0.25"]}
    rows = ([n / 128, n // 32, *row, *events.get(n, [""] * 3)] for n, row in enumerate(eeg))
    path = table(
        folder / "a.csv", ["Time:128Hz", "Epoch", *SITES, "Event Id", "Event Date", "Event Duration"], *rows
    )
    return Made(path, {EEG: (SITES, 128, eeg)}, [(0.5, 1.25, "769"), (0.5, 0.75, "770")])


def edf_signals(values, names, rate=100, unit="uV", kind=edfio.EdfSignal, **options):
    columns = zip(values.T, names, strict=True)
    return [kind(column, rate, label=name, physical_dimension=unit, **options) for column, name in columns]


@layout
def edf_of_a_sleep_laboratory(folder):
    eeg = brain(300, 6)
    signals = edf_signals(eeg, ("EEG Fp1-A2", "LOC", "Cz-Ref", "O2:M1", "EMG1", "ECG1"))
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(0.5, 2, "Eyes Closed")]).write(folder / "a.edf")
    says = ("'LOC'. Eyes", "'ECG1'. Heart", "'EMG1'. Muscle")
    return Made(folder / "a.edf", {EEG: (SITES, 100, eeg[:, [0, 2, 3]])}, [(0.5, 2.5, "eyes_closed")], says)


@layout
def edf_in_volts_with_no_unit(folder):
    eeg = brain(300, 3)
    edfio.Edf(edf_signals(eeg / 1e6, SITES, unit="", physical_range=(-0.0005, 0.0005))).write(
        folder / "a.edf"
    )
    return Made(folder / "a.edf", {EEG: (SITES, 100, eeg)}, says=("show volts",))


@layout
def edf_in_microvolts_with_no_unit_in_gzip(folder):
    eeg = brain(300, 3)
    (folder / "a.edf.gz").write_bytes(gzip.compress(edfio.Edf(edf_signals(eeg, SITES, unit="")).to_bytes()))
    return Made(folder / "a.edf.gz", {EEG: (SITES, 100, eeg)}, says=("size of microvolts",))


@layout
def edf_with_a_pause(folder):
    eeg = brain(300, 3)
    content = edfio.Edf(edf_signals(eeg, SITES), annotations=[]).to_bytes()
    (folder / "a.edf").write_bytes(content.replace(b"EDF+C", b"EDF+D").replace(b"+2\x14\x14", b"+7\x14\x14"))
    return Made(folder / "a.edf", {EEG: (SITES, 100, eeg)}, lost=500)


@layout
def edf_of_an_epoc_that_lost_packets(folder):
    eeg, counter = brain(256, 3, 4200), without(288, *range(50, 82))[:, None] % 129.0
    signals = [*edf_signals(counter, ["COUNTER"], 128, ""), *edf_signals(eeg, SITES, 128)]
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(1, 0.5, "resting")]).write(folder / "a.edf")
    return Made(folder / "a.edf", {EEG: (SITES, 128, eeg)}, [(1.25, 1.75, "resting")], lost=32)


@layout
def edf_of_muscles(folder):
    emg = brain(300, 2)
    edfio.Edf(edf_signals(emg / 1000, ("EMG flexor", "EMG extensor"), unit="mV")).write(folder / "a.edf")
    return Made(folder / "a.edf", {EMG: (EMG_CHANNELS[:2], 100, emg)}, says=("kept in microvolts",))


@layout
def biosemi(folder):
    names = [f"{bank}{number}" for bank in "ABC" for number in range(1, 17)]
    eeg, status = brain(200, 49, -15_000), np.full(200, 2**20 + 0xFF00, float)
    status[50:60] += 3
    whole = (-(2**23), 2**23 - 1)
    signals = edf_signals(eeg, [*names, "EXG1"], kind=edfio.BdfSignal)
    edfio.Bdf([*signals, edfio.BdfSignal(status, 100, label="Status", physical_range=whole)]).write(
        folder / "a.bdf"
    )
    return Made(folder / "a.bdf", {EEG: (tuple(names), 100, eeg[:, :48])}, [(0.5, 0.51, "3")], ("EXG1",))


@layout
def brainvision(folder):
    eeg = brain(300, 4)
    (folder / "a.eeg").write_bytes(np.rint(eeg * 10).astype("<i2").tobytes())
    common = "[Common Infos]\nCodepage=UTF-8\nDataFile=a.eeg"
    markers = (
        "[Marker Infos]\nMk1=New Segment,,1,1,0\nMk2=Comment,resting,51,100,0\nMk3=Stimulus,S  1,201,1,0"
    )
    table(folder / "a.vmrk", "Brain Vision Data Exchange Marker File, Version 1.0", common, markers)
    header = (
        "MarkerFile=a.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=4\n"
        "SamplingInterval=10000\n[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\n"
        "Ch1=Fp1,,0.1,uV\nCh2=Cz,,0.0001,mV\nCh3=O2,,0.1\nCh4=VEOG,,0.1,uV\n[Comment]"
    )
    path = table(folder / "a.vhdr", "Brain Vision Data Exchange Header File Version 1.0", common, header)
    return Made(path, {EEG: (SITES, 100, eeg[:, :3])}, [(0.5, 1.5, "resting"), (2, 2.01, "s_1")], ("VEOG",))


def eeglab_fields(eeg):
    events = [("attentive", 51.0, 100.0), ("boundary", 200.5, 900.0)]
    return {
        **{"nbchan": 3.0, "trials": 1.0, "pnts": 300.0, "srate": 100.0, "xmin": 0.0, "data": eeg.T},
        "chanlocs": np.array([(name,) for name in SITES], [("labels", object)]),
        "event": np.array(events, [("type", object), ("latency", object), ("duration", object)]),
    }


@layout
def eeglab(folder):
    scipy.io.savemat(folder / "a.set", eeglab_fields(eeg := brain(300, 3)), appendmat=False)
    labels = [(0.5, 1.5, "attentive"), (1.995, 2.005, "boundary")]
    return Made(folder / "a.set", {EEG: (SITES, 100, eeg)}, labels, ("is joined at",))


@layout
def eeglab_in_two_files(folder):
    made = eeglab(folder)
    eeg = made.streams[EEG][2]
    (folder / "a.fdt").write_bytes(eeg.astype("<f4").tobytes())
    scipy.io.savemat(made.path, {"EEG": eeglab_fields(eeg) | {"data": "a.fdt"}}, appendmat=False)
    return made


@layout
def ninapro(folder):
    emg, cues = muscle(200, 16), np.repeat([0, 3], 100)[:, None]
    variables = {"emg": emg.astype("f"), "frequency": 200, "stimulus": cues, "glove": np.ones((200, 22))}
    scipy.io.savemat(folder / "a.mat", variables, do_compression=True)
    labels = [(-0.005, 0.495, "relax"), (0.495, 0.995, "movement_3")]
    return Made(folder / "a.mat", {EMG: (TWO_MYOS, 200, emg)}, labels, ("glove",))


def xdf(path, *outlets):
    """Each outlet is its name, type, rate, channels, times and rows."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    content = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for number, (name, kind, rate, channels, times, rows) in enumerate(outlets):
        is_text = isinstance(rows[0], str)
        described = "".join(
            f"<channel><label>{each}</label><unit>microvolts</unit></channel>" for each in channels
        )
        header = (
            f"<info><name>{name}</name><type>{kind}</type><channel_count>{len(channels)}</channel_count>"
            f"<nominal_srate>{rate}</nominal_srate><channel_format>{'string' if is_text else 'double64'}"
            f"</channel_format><desc><channels>{described}</channels></desc></info>"
        )
        values = (
            bytes([1, len(row)]) + row.encode() if is_text else row.astype("<f8").tobytes() for row in rows
        )
        samples = b"".join(struct.pack("<Bd", 8, t) + each for t, each in zip(times, values, strict=True))
        content += chunk(2, struct.pack("<I", number) + header.encode())
        content += chunk(3, struct.pack("<IBI", number, 4, len(rows)) + samples)
        # The markers come from a machine whose clock is 100 s behind.
        content += chunk(4, struct.pack("<Idd", number, times[0], 100 * is_text))
    path.write_bytes(content)
    return path


@layout
def labrecorder(folder):
    kept = without(300, *range(100, 110))
    eeg = brain(300, 4)[kept]
    outlets = (
        ("Cues", "Markers", 0, ["cue"], [400.5], ["Left"]),
        ("Headset", "EEG", 128, ["Counter", *SITES], 500 + kept / 128, eeg),
        ("Tracker", "Gaze", 60, ["x"], [500, 501], np.ones((2, 1))),
    )
    streams = {EEG: (SITES, 128, eeg[:, 1:])}
    path = xdf(folder / "a.xdf", *outlets)
    return Made(path, streams, [(0.5, 1.5, "left")], ("Tracker", "Counter"), {"marker_seconds": 1}, lost=10)


@cache
def typestore(is_ros1, kind):
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore

    store = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.ROS2_HUMBLE)
    store.register(get_types_from_msg("int16[8] data\nint16 moving", kind))
    return store


def myo_bag(path, imu, order="xyzw", kind="ros_myo/msg/EmgArray", compression=None, storage="MCAP"):
    """A ROS 1 bag if it ends in .bag. Its Imu is in g and deg/s; x, y, z, w hold the parts in `order`."""
    from rosbags import rosbag1, rosbag2

    is_ros1 = path.suffix == ".bag"
    store = typestore(is_ros1, kind)
    serialize, types = store.serialize_ros1 if is_ros1 else store.serialize_cdr, store.types
    if is_ros1:
        writer = rosbag1.Writer(path)
        if compression:
            writer.set_compression(writer.CompressionFormat[compression])
    else:
        writer = rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin[storage])
        if compression:
            writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    header = types["std_msgs/msg/Header"](*[0] * is_ros1, types["builtin_interfaces/msg/Time"](0, 0), "")
    vector, nothing, emg = types["geometry_msgs/msg/Vector3"], np.zeros(9), muscle(4 * len(imu))
    with writer:
        muscles = writer.add_connection("/myo/emg", kind, typestore=store)
        motion = writer.add_connection("/myo/imu", "sensor_msgs/msg/Imu", typestore=store)
        for n, (time, row) in enumerate(zip(arrivals(len(emg), 200, 2), emg, strict=True)):
            writer.write(muscles, int(time * 1e9), serialize(types[kind](row.astype(np.int16), 0), kind))
            if n % 4 == 0:
                sample = imu[n // 4]
                pose = types["geometry_msgs/msg/Quaternion"](*(sample["wxyz".index(part)] for part in order))
                gyro, acceleration = vector(*np.degrees(sample[4:7])), vector(*sample[7:] / GRAVITY)
                message = types[motion.msgtype](header, pose, nothing, gyro, nothing, acceleration, nothing)
                writer.write(motion, int(time * 1e9), serialize(message, motion.msgtype))
    return Made(path, {EMG: (EMG_CHANNELS, 200, emg), IMU: (IMU_CHANNELS, 50, imu)}, says=("deg/s",))


@layout
def ros_myo_on_ros_1(folder):
    return myo_bag(folder / "a.bag", arm(40), "wxyz", compression="BZ2")


@layout
def ros_myo_on_ros_2(folder):
    return myo_bag(folder / "a", arm(40), "wxyz", compression="MESSAGE", storage="SQLITE3")


@layout
def bag_in_zstd(folder):
    return myo_bag(folder / "a", arm(40), kind="lab/msg/Emg", compression="FILE")


@layout
def zstd_file_of_a_bag(folder):
    made = bag_in_zstd(folder)
    made.path = next(made.path.glob("*.mcap.zstd")).rename(folder / "alone.mcap.zstd")
    return made
