"""The installed node, through real hidapi, against an emulated receiver."""

import math
import os
import random
import signal
from itertools import count, islice

import numpy as np
import pytest

from emotiv_driver.testing.captures import CAPTURES
from emotiv_driver.testing.reports import SERIAL, encrypted, plain_reports
from heed_node.testing.waiting import next_diagnostic, wait_until
from signal_sync.streams import EPOC_CHANNELS, joined
from signal_sync.testing.nodes import PROMPT_DIAGNOSTICS, adjusted_node

pytest.importorskip("rclpy", reason="GRAPH TESTS NOT RUN: rclpy is not installed")
from diagnostic_msgs.msg import DiagnosticArray
from gesture_msgs.msg import Contact, Eeg
from sensor_msgs.msg import BatteryState

from signal_sync.messages import eeg_stream

pytestmark = pytest.mark.graph
pytest_plugins = ["emotiv_driver.testing.fixtures"]

REAL_TIME = bool(os.environ.get("HEED_REAL_TIME"))
BLOCK = 512  # reports: their messages fit a topic's queue, however long the test is held up
PROMPT = PROMPT_DIAGNOSTICS | {
    "emotiv_driver.link.RETRY_S": 0.05,
    "emotiv_driver.node.BATTERY_PERIOD_S": 0.05,
    "emotiv_driver.node.CONTACT_PERIOD_S": 0.05,
}


class Driver:
    def __init__(self, process, probe):
        self.process = process
        self.eeg = probe.collect(Eeg, "emotiv/eeg")
        self.contact = probe.collect(Contact, "emotiv/contact")
        self.battery = probe.collect(BatteryState, "emotiv/battery")
        self.diagnostics = probe.collect(DiagnosticArray, "/diagnostics")

    def says(self, words):
        return next_diagnostic(self.diagnostics, words)

    def has(self, samples):
        wait_until(lambda: sum(len(m.offsets_ns) for m in self.eeg) >= samples, f"{samples} samples", 60)

    def received(self, samples):
        self.has(samples)
        stream = joined([eeg_stream(message) for message in self.eeg])
        self.eeg.clear()
        return stream


@pytest.fixture
def start(usb, probe, spawn):
    def start(off_after):
        waits = {} if REAL_TIME else PROMPT | {"emotiv_driver.link.OFF_AFTER_S": off_after}
        command = adjusted_node("emotiv_driver", "emotiv_driver", waits)
        driver = Driver(spawn(command, env=os.environ | usb.environment), probe)
        driver.says("no Emotiv receiver is plugged in")
        return driver

    return start


def test_real_captures_come_through_the_node_as_receivers_are_replugged(datasets, usb, start):
    driver = start(off_after=600)
    for capture in CAPTURES:
        receiver, reports = usb.plug_receiver(capture.serial), capture.reports(datasets)
        reports_a_sample = 1 if capture.key == "A" else 3
        for first in range(0, len(reports), BLOCK):
            receiver.play(reports[first : first + BLOCK], 128 * reports_a_sample if REAL_TIME else math.inf)
            receiver.wait()
            driver.has(first // reports_a_sample)
        eeg, expected = driver.received(capture.samples), capture.expected(datasets)
        assert (len(eeg), eeg.rate, eeg.channels) == (
            capture.samples,
            128,
            (*EPOC_CHANNELS, "gyro_x", "gyro_y"),
        )
        np.testing.assert_allclose(eeg.values[: len(expected)], expected, atol=1e-3)
        usb.unplug_all()


def test_a_session_from_random_bytes_and_no_permission_to_a_change_of_mode(usb, start):
    driver = start(off_after=0.3)
    generator = random.Random(0)
    usb.plug_receiver(firmware=0x740).play((generator.randbytes(32) for _ in count()), 4000)
    values = driver.says("firmware 0x740), so no EEG is published. Heed cannot read an EPOC X")
    wait_until(lambda: int(driver.says("no known key fits")["skipped_reports"]) > 0, "the backlog to fill")
    assert values["serial"] == SERIAL
    assert driver.eeg == driver.contact == driver.battery == []
    usb.unplug_all()

    receiver = usb.plug_receiver(permitted=False)
    driver.says("no permission to open the Emotiv receiver. Copy 70-heed-emotiv.rules")
    receiver.path.chmod(0o660)

    receiver.play(encrypted(plain_reports(129), "C"), 512)
    wait_until(lambda: driver.battery and driver.battery[-1].percentage == pytest.approx(0.72), "the battery")
    wait_until(lambda: driver.contact and list(driver.contact[-1].level) == [Contact.GOOD] * 14, "contact")
    assert list(driver.contact[-1].quality) == [450] * 14
    assert driver.says("streaming")["key"] == "C"
    assert np.median([len(message.offsets_ns) for message in driver.eeg]) >= 2

    receiver.switch_off()
    driver.says("Switch the headset on")
    # Queued while the driver stands still, so that no pause of the sender's passes for another silence.
    reports = encrypted(islice(plain_reports(128), 70, None), "X")
    driver.process.send_signal(signal.SIGSTOP)
    receiver.play(islice(reports, 64), math.inf)  # enough to prove the key, and to show the counter wrap
    receiver.wait()
    driver.process.send_signal(signal.SIGCONT)
    receiver.play(reports, 512)
    assert driver.says("streaming")["key"] == "X"
    first, *_ = wait_until(lambda: [m for m in driver.eeg if "gyro_x" not in m.channels], "the new EEG")
    assert eeg_stream(first).values[0, EPOC_CHANNELS.index("F3")] == pytest.approx(8070 * 5 / 39)
    wait_until(lambda: math.isnan(driver.battery[-1].percentage), "a battery without a percentage")

    driver.process.send_signal(signal.SIGINT)
    assert driver.process.wait(15) == 0
