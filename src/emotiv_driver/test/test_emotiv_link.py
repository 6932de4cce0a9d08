"""The reading thread and the checks, through real hidapi, in a process of their own."""

import os
import subprocess
import sys
import time
from contextlib import closing
from itertools import islice

from emotiv_driver import receiver
from emotiv_driver.link import Link
from emotiv_driver.settings import Settings
from emotiv_driver.testing.reports import encrypted, plain_reports
from heed_node.testing.waiting import wait_until

pytest_plugins = ["emotiv_driver.testing.fixtures"]

SLOW_USER = """
import time
import emotiv_driver.link
from emotiv_driver.settings import Settings
emotiv_driver.link.QUEUE_LENGTH = 1000
emotiv_driver.link.OFF_AFTER_S = 600
link = emotiv_driver.link.Link(Settings(), time.monotonic)
input()
emotiv_driver.link.OFF_AFTER_S = 0
while "hears no headset" not in getattr(link.trouble, "message", ""):
    time.sleep(0.05)
chunks = list(link.take())
print(sum(map(len, chunks)), round(chunks[-1].values[-1, 2] / 0.51))
link.close()
"""
CHECK = """
import sys
from emotiv_driver import checks, headset, link
from emotiv_driver.settings import Settings
checks.PATIENCE_S = link.OFF_AFTER_S = headset.SETTLING_S = 60
for part, health in checks.check_headset(Settings(*sys.argv[1:])).items():
    print(part, health.level.name, health.message)
"""


def check(usb, *settings):
    command = [sys.executable, "-c", CHECK, *settings]
    return subprocess.check_output(command, env=os.environ | usb.environment, text=True)


def test_reports_are_drained_into_a_bounded_queue_while_nobody_takes_them(usb, spawn):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    device = usb.plug_receiver()
    user = spawn([sys.executable, "-c", SLOW_USER], env=os.environ | usb.environment, **pipes)
    device.play(islice(encrypted(plain_reports(129), "A"), 1500), rate=20_000)
    device.wait()
    assert user.communicate("\n")[0] == "1000 8499\n"


def test_a_headset_that_streams_is_checked_for_contact_and_charge_too(usb):
    usb.plug_receiver().play(encrypted(plain_reports(129), "A"), 2000)
    assert check(usb).splitlines() == [
        "headset OK streaming",
        "contact OK every electrode has good contact",
        "battery OK 72%",
    ]


def test_a_path_that_is_no_hid_device_is_named(usb, tmp_path):
    (tmp_path / "notes.txt").touch()
    assert "notes.txt: this is not a HID device" in check(usb, str(tmp_path / "notes.txt"), "7891")


def test_the_wrong_serial_is_named_with_its_remedy(usb):
    usb.plug_receiver().play(encrypted(plain_reports(129), "A"), 2000)
    (line,) = check(usb, "", "0000").splitlines()
    assert line.startswith("headset ERROR no known key fits this headset (serial 0000, firmware unknown)")
    assert "`serial` parameter" in line


def test_a_failure_inside_hidapi_is_reported_and_tried_again(monkeypatch):
    monkeypatch.setattr("emotiv_driver.link.RETRY_S", 0.01)
    monkeypatch.setattr(receiver.hidraw, "enumerate", lambda: b"\xff".decode())
    with closing(Link(Settings(), time.monotonic)) as link:
        wait_until(lambda: "hidapi failed (UnicodeDecodeError" in link.trouble.message, "the report")
        monkeypatch.setattr(receiver.hidraw, "enumerate", list)
        wait_until(lambda: "no Emotiv receiver" in link.trouble.message, "the next try")
