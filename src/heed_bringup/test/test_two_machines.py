"""Sensors on one machine and the rest on another: two network namespaces, joined only to each other."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from heed_bringup.bench.faults.clock import SettableClock
from heed_bringup.simulated_profile import simulated_profile

pytestmark = [pytest.mark.graph, pytest.mark.rig]

SENSORS, CONTROL = "192.0.2.1", "192.0.2.2"  # reserved for examples, and no route leaves the pair
SKEW_S = 3600
PART = Path(__file__).with_name("two_machines.py")
# Each machine has its own /dev/shm too, or DDS could pass messages through memory.
BOOT = "mount -t tmpfs tmpfs /dev/shm && ip link set lo up && echo up && exec sleep 600"


class Machine:
    def __init__(self, spawn):
        process = spawn(["unshare", "--net", "--mount", "sh", "-c", BOOT], stdout=subprocess.PIPE, text=True)
        if process.stdout.readline() != "up\n":
            pytest.skip("TWO MACHINES NOT TESTED: network namespaces cannot be made here")
        self.pid = str(process.pid)
        self.enter = ["nsenter", "-t", self.pid, "--net", "--mount"]

    def ip(self, *arguments):
        return subprocess.check_output([*self.enter, "ip", *arguments], text=True)


@pytest.fixture
def machines(spawn):
    if os.geteuid() != 0 or not all(map(shutil.which, ("ip", "unshare", "nsenter"))):
        pytest.skip("TWO MACHINES NOT TESTED: this needs root, ip, unshare and nsenter")
    near, far = Machine(spawn), Machine(spawn)
    near.ip("link", "add", "wire", "type", "veth", "peer", "name", "wire", "netns", far.pid)
    for machine, address in ((near, CONTROL), (far, SENSORS)):
        machine.ip("address", "add", f"{address}/30", "dev", "wire")
        machine.ip("link", "set", "wire", "up")
        assert [route["dst"] for route in json.loads(machine.ip("-json", "route"))] == ["192.0.2.0/30"]
    return near, far


def test_a_pilot_an_hour_ahead_flies_and_a_partition_stops_the_drone(machines, spawn, tmp_path):
    near, far = machines
    simulated_profile()
    clock = SettableClock(tmp_path)
    clock.jump(SKEW_S)
    shifted = ["env", *(f"{name}={value}" for name, value in clock.environment.items())]

    spawn([*far.enter, *shifted, sys.executable, PART, "sensors", CONTROL])
    control = spawn([*near.enter, sys.executable, PART, "control", SENSORS, far.pid], stdout=subprocess.PIPE)
    report = json.loads(control.communicate()[0])
    print(report)

    assert "sim_pilot" not in report["nodes"]
    assert report["skew_s"] == pytest.approx(SKEW_S, abs=1)
    brief, lasting = report["cases"]  # how soon each stopped is for `heed bench faults` to say
    assert None not in (brief["stop_s"], lasting["stop_s"], lasting["land_s"])
    assert (brief["land_s"], report["obeyed_between"]) == (None, True)
