"""The installed node against an emulated dongle and an emulated BlueZ."""

import os
import signal
import time
from itertools import islice

import numpy as np
import pytest

from heed_node.testing.waiting import next_diagnostic, wait_until
from myo_driver.testing import band as wire
from myo_driver.testing.band import ADDRESS, Band
from myo_driver.testing.timing import PATIENT
from signal_sync.streams import joined
from signal_sync.testing.nodes import PROMPT_DIAGNOSTICS, adjusted_node

pytest.importorskip("rclpy", reason="GRAPH TESTS NOT RUN: rclpy is not installed")
from diagnostic_msgs.msg import DiagnosticArray
from gesture_msgs.msg import ArmbandStatus, Emg
from gesture_msgs.srv import Vibrate
from sensor_msgs.msg import BatteryState, Imu

from heed_node import qos
from signal_sync.messages import emg_stream, imu_stream

pytestmark = pytest.mark.graph
pytest_plugins = ["myo_driver.testing.fixtures"]

REAL_TIME = bool(os.environ.get("HEED_REAL_TIME"))
# Unless in real time, each second is sent at once, as soon as the one before it has come through.
SECONDS, BLOCK_S, TICK_S = (60, 60, 0.02) if REAL_TIME else (10, 1, 0)
WAITS = {} if REAL_TIME else PATIENT | PROMPT_DIAGNOSTICS | {"myo_driver.node.BATTERY_PERIOD_S": 0.05}
IMU_COUNTS = np.array([16384] * 4 + [16 * 180 / np.pi] * 3 + [2048 / 9.80665] * 3)
RESUMES_WITHIN_S = 3


class Driver:
    def __init__(self, process, probe):
        self.process = process
        self.emg = probe.collect(Emg, "myo/emg")
        self.imu = probe.collect(Imu, "myo/imu")
        self.battery = probe.collect(BatteryState, "myo/battery")
        self.statuses = probe.collect(ArmbandStatus, "myo/status", qos.STATE)
        self.diagnostics = probe.collect(DiagnosticArray, "/diagnostics")

    def says(self, words):
        return next_diagnostic(self.diagnostics, words)

    def shows(self, **fields):
        def matches():
            return self.statuses and all(getattr(self.statuses[-1], name) == fields[name] for name in fields)

        wait_until(matches, f"a status with {fields}")


@pytest.fixture
def start(air, probe, spawn):
    return lambda **parameters: Driver(
        spawn(adjusted_node("myo_driver", "myo_driver", WAITS, port=air.port, **parameters)), probe
    )


def recorded(datasets, name, rows):
    path = datasets / "signs" / "p01" / "test" / f"{name}.csv.gz"
    return np.loadtxt(path, delimiter=",", skiprows=1, max_rows=rows)[:, 1:]


def packets_of(emg, imu):
    counts = np.rint(imu * IMU_COUNTS).astype("<i2")[:, [0, 1, 2, 3, 7, 8, 9, 4, 5, 6]]
    for number, pair in enumerate(emg.astype(np.int8).reshape(-1, 16)):
        due = number // 2 * TICK_S
        yield due, wire.EMG[number % 4], pair.tobytes()
        if number % 2:
            yield due, wire.IMU, counts[number // 2].tobytes()


def test_a_real_recording_arrives_sample_for_sample(datasets, either_radio, start):
    emg, imu = recorded(datasets, "emg", 200 * SECONDS), recorded(datasets, "imu", 50 * SECONDS)
    radio = either_radio(band := Band())
    band.in_range = band.idling = False
    driver = start()
    wait_until(lambda: driver.diagnostics and driver.statuses, "the driver")
    band.in_range = True
    packets = packets_of(emg, imu)
    wait_until(lambda: band.modes[0], "the armband to be set up")
    for seconds in range(BLOCK_S, SECONDS + 1, BLOCK_S):
        radio.play(band, islice(packets, 150 * BLOCK_S))
        wait_until(lambda sent=50 * seconds: len(driver.imu) >= sent, "the samples")
    band.idling = True

    wait_until(lambda: sum(len(message.offsets_ns) for message in driver.emg) > len(emg), "every sample")
    arrived = joined([emg_stream(message) for message in driver.emg[:]])
    np.testing.assert_array_equal(arrived.values[: len(emg)], emg)
    assert (arrived.rate, driver.emg[0].kind) == (200, Emg.RAW)
    assert (np.diff(arrived.times) >= -1e-6).all()
    even = np.mean(np.abs(np.diff(arrived.times) - 0.005) < 0.001)
    print(f"{len(arrived) / len(driver.emg):.1f} samples a message; {even:.2%} of intervals are 4 to 6 ms")
    motion = joined([imu_stream(message) for message in driver.imu[: len(imu)]])
    assert (np.abs(motion.values - imu) * IMU_COUNTS).max() < 0.51

    radio.take_out_of_range(band)
    driver.shows(connected=False)
    driver.says("the link to the armband was lost")
    driver.emg.clear()
    band.in_range, back = True, time.monotonic()
    wait_until(lambda: driver.emg, "streaming to resume")
    resumed = time.monotonic() - back
    print(f"resumed after {resumed:.2f} s")
    if REAL_TIME:
        assert resumed < RESUMES_WITHIN_S


def test_a_session_with_poses_battery_and_vibration(air, start, probe):
    driver = start(arm="left", emg="envelope")
    driver.says("no Myo dongle is plugged in")
    assert "not connected: " in probe.call(Vibrate, "myo/vibrate").message

    radio = air.dongle(band := Band())
    driver.shows(connected=True, address=ADDRESS, synced=False)
    values = driver.says("streaming")
    assert (values["firmware"], values["lost_packets"], values["reconnections"]) == ("1.5.1970", "0", "0")
    assert wait_until(lambda: driver.battery, "the battery")[0].percentage == pytest.approx(0.87)
    assert (wait_until(lambda: driver.emg, "EMG")[0].kind, driver.emg[0].rate) == (Emg.ENVELOPE, 50)

    for event, fields in [
        (b"\x01\x01\x01", {"synced": True, "arm": "left"}),  # the armband takes it for the right
        (b"\x03\x01\x00\x00\x00\x00", {"pose": "fist"}),
        (b"\x05\x00\x00", {"locked": True}),
        (b"\x03\xff\xff", {"pose": "unknown"}),
    ]:
        radio.play(band, [(0, wire.EVENTS, event)])
        driver.shows(**fields)

    assert probe.call(Vibrate, "myo/vibrate", Vibrate.Request(length=Vibrate.Request.LONG)).success
    assert band.commands[-1] == b"\x03\x01\x03"
    assert "not 9" in probe.call(Vibrate, "myo/vibrate", Vibrate.Request(length=9)).message

    driver.process.send_signal(signal.SIGINT)
    assert driver.process.wait(15) == 0
    assert (band.commands[-1], band.advertising) == (b"\x09\x01\x00", True)
