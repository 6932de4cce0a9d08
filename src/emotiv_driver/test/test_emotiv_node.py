"""The installed node, through real hidapi, against an emulated receiver."""

import math
import os
import random
import signal
from itertools import count

import numpy as np
import pytest

from emotiv_driver.testing.captures import CAPTURES
from emotiv_driver.testing.reports import SERIAL, encrypted, plain_reports
from heed_node.testing.waiting import next_diagnostic, wait_until
from signal_sync.streams import EPOC_CHANNELS, joined

pytest.importorskip("rclpy", reason="GRAPH TESTS NOT RUN: rclpy is not installed")
from diagnostic_msgs.msg import DiagnosticArray
from gesture_msgs.msg import Contact, Eeg
from sensor_msgs.msg import BatteryState

from signal_sync.messages import eeg_stream

pytestmark = pytest.mark.graph
pytest_plugins = ["emotiv_driver.testing.fixtures"]

SPEED = 1 if os.environ.get("HEED_REAL_TIME") else 30


class Driver:
    def __init__(self, process, probe):
        self.process = process
        self.eeg = probe.collect(Eeg, "emotiv/eeg")
        self.contact = probe.collect(Contact, "emotiv/contact")
        self.battery = probe.collect(BatteryState, "emotiv/battery")
        self.diagnostics = probe.collect(DiagnosticArray, "/diagnostics")

    def says(self, words):
        return next_diagnostic(self.diagnostics, words)

    def received(self, samples):
        wait_until(lambda: sum(len(m.offsets_ns) for m in self.eeg) >= samples, f"{samples} samples", 60)
        stream = joined([eeg_stream(message) for message in self.eeg])
        self.eeg.clear()
        return stream


@pytest.fixture
def driver(usb, probe, start_node, monkeypatch):
    with monkeypatch.context() as patch:
        for name, value in usb.environment.items():
            patch.setenv(name, value)
        running = Driver(start_node("emotiv_driver", "emotiv_driver"), probe)
    running.says("no Emotiv receiver is plugged in")
    return running


def test_real_captures_come_through_the_node_as_receivers_are_replugged(datasets, usb, driver):
    for capture in CAPTURES:
        reports_a_second = 128 if capture.key == "A" else 384
        usb.plug_receiver(capture.serial).play(capture.reports(datasets), SPEED * reports_a_second)
        eeg, expected = driver.received(capture.samples), capture.expected(datasets)
        assert (len(eeg), eeg.rate, eeg.channels) == (
            capture.samples,
            128,
            (*EPOC_CHANNELS, "gyro_x", "gyro_y"),
        )
        np.testing.assert_allclose(eeg.values[: len(expected)], expected, atol=1e-3)
        usb.unplug_all()


def test_a_session_from_random_bytes_and_no_permission_to_a_change_of_mode(usb, driver):
    generator = random.Random(0)
    usb.plug_receiver(firmware=0x740).play((generator.randbytes(32) for _ in count()), 1000)
    values = driver.says("firmware 0x740), so no EEG is published. Heed cannot read an EPOC X")
    wait_until(lambda: int(driver.says("no known key fits")["skipped_reports"]) > 0, "the backlog to fill")
    assert values["serial"] == SERIAL
    assert driver.eeg == driver.contact == driver.battery == []
    usb.unplug_all()

    receiver = usb.plug_receiver(permitted=False)
    driver.says("no permission to open the Emotiv receiver. Copy 70-heed-emotiv.rules")
    receiver.path.chmod(0o660)

    receiver.play(encrypted(plain_reports(129), "C"), 128)
    wait_until(lambda: driver.battery and driver.battery[-1].percentage == pytest.approx(0.72), "the battery")
    wait_until(lambda: driver.contact and list(driver.contact[-1].level) == [Contact.GOOD] * 14, "contact")
    assert list(driver.contact[-1].quality) == [450] * 14
    assert driver.says("streaming")["key"] == "C"
    assert np.median([len(message.offsets_ns) for message in driver.eeg]) >= 2

    receiver.switch_off()
    driver.says("Switch the headset on")
    driver.eeg.clear()
    receiver.play(encrypted(plain_reports(128), "X"), 128)
    assert driver.says("streaming")["key"] == "X"
    assert driver.received(128).values[5, EPOC_CHANNELS.index("F3")] == pytest.approx(8005 * 5 / 39)
    wait_until(lambda: math.isnan(driver.battery[-1].percentage), "a battery without a percentage")

    driver.process.send_signal(signal.SIGINT)
    assert driver.process.wait(15) == 0
