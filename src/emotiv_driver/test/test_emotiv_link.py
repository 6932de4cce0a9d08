"""The reading thread and the checks, through real hidapi, in a process of their own."""

import os
import subprocess
import sys
from itertools import islice

from emotiv_driver.testing.reports import encrypted, plain_reports

pytest_plugins = ["emotiv_driver.testing.fixtures"]

SLOW_USER = """
import time
from emotiv_driver.link import QUEUE_LENGTH, Link
from emotiv_driver.settings import Settings
link = Link(Settings(), time.monotonic)
input()
while "hears no headset" not in getattr(link.trouble, "message", ""):
    time.sleep(0.05)
chunks = list(link.take())
print(sum(map(len, chunks)) == QUEUE_LENGTH, round(chunks[-1].values[-1, 2] / 0.51))
link.close()
"""
CHECK = """
import sys
from emotiv_driver.checks import check_headset
from emotiv_driver.settings import Settings
for part, health in check_headset(Settings(*sys.argv[1:])).items():
    print(part, health.level.name, health.message)
"""


def check(usb, *settings):
    command = [sys.executable, "-c", CHECK, *settings]
    return subprocess.check_output(command, env=os.environ | usb.environment, text=True)


def test_reports_are_drained_into_a_bounded_queue_while_nobody_takes_them(usb, spawn):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    user = spawn([sys.executable, "-c", SLOW_USER], env=os.environ | usb.environment, **pipes)
    receiver = usb.plug_receiver()
    receiver.play(islice(encrypted(plain_reports(129), "A"), 5500), rate=20_000)
    receiver.wait()
    assert user.communicate("\n")[0] == "True 8499\n"


def test_a_path_that_is_no_hid_device_is_named(usb, tmp_path):
    (tmp_path / "notes.txt").touch()
    assert "notes.txt: this is not a HID device" in check(usb, str(tmp_path / "notes.txt"), "7891")


def test_the_wrong_serial_is_named_with_its_remedy(usb):
    usb.plug_receiver().play(encrypted(plain_reports(129), "A"), 500)
    (line,) = check(usb, "", "0000").splitlines()
    assert line.startswith("headset ERROR no known key fits this headset (serial 0000, firmware unknown)")
    assert "`serial` parameter" in line
