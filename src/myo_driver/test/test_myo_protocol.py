import csv
import math
import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from heed_node.errors import HeedError
from heed_node.health import Level
from myo_driver import bgapi, protocol
from myo_driver.armband import Armband, Packet
from myo_driver.protocol import EMG_MODES, EMG_TURNS, ArmState, Characteristic
from myo_driver.settings import Settings
from myo_driver.testing.band import AT_REST
from signal_sync.streams import joined

SYNCED_RIGHT = b"\x01\x01\x01"
NOTIFICATION = bytes.fromhex("80150405 01 2b00 01 10") + bytes(range(16))
SIZES = {**dict.fromkeys(EMG_TURNS, 16), Characteristic.ENVELOPE: 17, Characteristic.IMU: 20}


@pytest.fixture
def real(datasets):
    with (datasets / "devices/myo/dl-myo-gpl/packets.csv").open() as file:
        rows = list(csv.DictReader(file))
    return lambda kind: [
        (bytes.fromhex(row["hex"]), tuple(map(int, row["integers"].split())))
        for row in rows
        if row["kind"] == kind
    ]


def digest(armband, packets):
    chunks = list(armband.digest(Packet(arrival, 1, source, payload) for arrival, source, payload in packets))
    return {name: joined([chunk for other, chunk in chunks if other == name]) for name, _ in chunks}


def streaming(seconds, keep=lambda number: True):
    """Two EMG packets and one of the IMU arrive together every 20 ms."""
    for number in range(round(seconds * 100)):
        arrival = number // 2 * 0.02
        if keep(number):
            yield arrival, EMG_TURNS[number % 4], bytes([number % 128] * 16)
        if number % 2:
            yield arrival, Characteristic.IMU, AT_REST


def test_real_packets_give_their_numbers(real):
    assert [protocol.emg_samples(p) for p, _ in real("emg_200hz")] == [
        [n[:8], n[8:]] for _, n in real("emg_200hz")
    ]
    assert [protocol.envelope_sample(p) for p, _ in real("emg_50hz")] == [n[:8] for _, n in real("emg_50hz")]
    assert protocol.firmware_version(real("version")[0][0]) == (1, 5, 1970)
    states = [ArmState(synced=True).after(packet) for packet, _ in real("classifier")]
    assert [state.pose for state in states] == ["unknown", "rest", "fist", "double_tap", "unknown"]
    assert (states[0].arm, states[-1].synced) == ("right", False)


def test_a_real_resting_armband_feels_gravity_upward(real):
    for packet, numbers in real("imu")[:2]:
        w, x, y, z, *rest = protocol.imu_sample(packet)
        assert Rotation.from_quat([x, y, z, w]).apply(rest[3:]) == pytest.approx([0, 0, 9.8], abs=0.25)
        assert rest[:3] == pytest.approx([math.radians(number / 16) for number in numbers[7:]])


@pytest.mark.parametrize("extra", [b"", b"\x00\x00\x00"])
def test_events_of_both_lengths_are_read(extra):
    state = (
        ArmState()
        .after(b"\x01\x02\x01" + extra)
        .after(b"\x03\x02\x00" + extra)
        .after(b"\x05\x00\x00" + extra)
    )
    assert state == ArmState(synced=True, locked=True, arm="left", pose="wave_in")
    assert state.after(b"\x04\x00\x00").after(b"\x06\x01\x00") == ArmState()


@pytest.mark.parametrize("pose", [6, 0x100, 0xFFFF])
def test_an_unlisted_pose_is_unknown(pose):
    assert ArmState(pose="fist").after(struct.pack("<BH", 3, pose)).pose == "unknown"


def test_samples_that_arrive_together_are_stamped_5_ms_apart():
    armband = Armband(EMG_MODES["filtered"])
    emg = digest(armband, streaming(3))["emg"]
    np.testing.assert_allclose(np.diff(emg.times)[4:], 0.005, atol=1e-3)
    assert (emg.times <= np.arange(600) // 4 * 0.02).all()
    health = armband.signal_health(2.99)
    assert health.level == Level.OK
    assert health.values == {
        "emg_hz": 200,
        "imu_hz": 50,
        "gaps": 0,
        "lost_packets": 0,
        "malformed_packets": 0,
    }


def test_lost_packets_are_counted_and_leave_a_gap():
    armband = Armband(EMG_MODES["filtered"])
    emg = digest(armband, streaming(3, keep=lambda number: number not in (150, 151, 152)))["emg"]
    assert emg.times[300] - emg.times[299] == pytest.approx(0.035, abs=0.002)
    values = armband.signal_health(2.99).values
    assert (values["lost_packets"], values["gaps"]) == (3, 1)


def test_a_quarter_of_the_rate_is_reported_as_such():
    armband = Armband(EMG_MODES["filtered"])
    digest(armband, streaming(3, keep=lambda number: number % 4 == 0))
    health = armband.signal_health(2.99)
    assert (health.level, health.message[:18]) == (Level.WARN, "only 50 of 200 EMG")


def test_chunks_stay_short_and_in_order_when_the_clock_jumps():
    packets = [
        Packet(shift + t, 1, source, payload) for shift in (50, 0, 900) for t, source, payload in streaming(1)
    ]
    chunks = [chunk for name, chunk in Armband(EMG_MODES["filtered"]).digest(packets) if name == "emg"]
    assert sum(map(len, chunks)) == 600
    assert all((np.diff(chunk.times) >= 0).all() and np.ptp(chunk.times) < 0.11 for chunk in chunks)


def test_a_new_link_starts_without_the_old_ones_state():
    armband = Armband(EMG_MODES["filtered"])
    digest(armband, [(0, Characteristic.EVENTS, SYNCED_RIGHT), (0, EMG_TURNS[1], bytes(16))])
    assert armband.pose_health().message == "synced"
    list(armband.digest([Packet(5, 2, EMG_TURNS[0], bytes(16))]))
    assert "sync gesture" in armband.pose_health().message
    assert armband.signal_health(5).values["lost_packets"] == 0


def test_unfiltered_emg_warns_that_there_are_no_poses():
    health = Armband(EMG_MODES["unfiltered"]).pose_health()
    assert (health.level, "no poses with unfiltered" in health.message) == (Level.WARN, True)


@pytest.mark.parametrize(
    ("sent", "percent", "level"), [(87, 87, Level.OK), (9, 9, Level.WARN), (200, None, Level.OK)]
)
def test_battery(sent, percent, level):
    armband = Armband(EMG_MODES["filtered"])
    digest(armband, [(0, Characteristic.BATTERY, bytes([sent]))])
    assert (armband.battery_percent, armband.battery_health().level) == (percent, level)


@settings(max_examples=40)
@given(st.lists(st.tuples(st.sampled_from(sorted(SIZES)), st.binary(max_size=24) | st.just(bytes(20)))))
def test_bad_signal_packets_are_counted_and_skipped(packets):
    armband = Armband(EMG_MODES["filtered"])
    good = [s for s, p in packets if len(p) == SIZES[s] and (s != Characteristic.IMU or any(p[:8]))]
    streams = digest(armband, [(number * 0.01, *packet) for number, packet in enumerate(packets)])
    assert sum(map(len, streams.values())) == sum(2 if source in EMG_TURNS else 1 for source in good)
    assert armband.signal_health(0).values["malformed_packets"] == len(packets) - len(good)


@given(st.lists(st.binary(max_size=8)))
def test_bad_events_are_counted_and_skipped(events):
    armband = Armband(EMG_MODES["filtered"])
    digest(armband, [(0, Characteristic.EVENTS, event) for event in events])
    bad = [event for event in events if len(event) < 3 or not 1 <= event[0] <= 6]
    assert armband.signal_health(0).values["malformed_packets"] == len(bad)


@given(st.integers(1, 60))
def test_bgapi_frames_survive_any_chunking(size):
    deframer, line = bgapi.Deframer(), NOTIFICATION * 3
    frames = [
        frame for start in range(0, len(line), size) for frame in deframer.feed(line[start : start + size])
    ]
    assert frames == [bgapi.Frame(bgapi.Event.VALUE, (1, 0x2B, 1, 16), bytes(range(16)))] * 3
    assert deframer.skipped == 0


@given(st.binary(max_size=200), st.integers(0, len(NOTIFICATION) - 1))
def test_bgapi_finds_its_place_again_after_noise_and_a_truncated_frame(noise, cut):
    deframer, line = bgapi.Deframer(), noise + NOTIFICATION[:cut] + NOTIFICATION * 5
    frames = deframer.feed(line)
    assert [frame.data for frame in frames[-3:]] == [bytes(range(16))] * 3
    framed = sum(4 + struct.calcsize(bgapi.FIELDS[frame.kind]) + len(frame.data) for frame in frames)
    assert framed + deframer.skipped == len(line)


def advertisement(data):
    return bgapi.Frame(bgapi.Event.ADVERTISEMENT, (-50, bytes.fromhex("8e3294853bd2"), 0, len(data)), data)


def test_an_armband_is_known_by_its_service_and_not_its_name():
    service = bytes.fromhex("020106 1106 4248124A7F2C4847B9DE04A9010006D5")
    heard = bgapi.armband_in(advertisement(b"\x09\x08My\xc3\xb6\0\0\0\0" + service))
    assert str(heard) == "D2:3B:85:94:32:8E ('Myö', -50 dBm)"
    assert bgapi.armband_in(advertisement(b"\x04\x08Myo")) is None


@given(st.binary(max_size=31))
def test_random_advertisements_are_no_armband(data):
    assert bgapi.armband_in(advertisement(data)) is None


def test_an_address_is_taken_as_people_type_it():
    assert Settings(address=" d2-3b-85-94-32-8e").address == "D2:3B:85:94:32:8E"
    with pytest.raises(HeedError, match="'my myo' is not a Bluetooth address"):
        Settings(address="my myo")
