"""What test_two_machines.py runs on each machine: `sensors PEER`, or `control PEER PID`."""

import dataclasses
import json
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

from gesture_msgs.msg import Contact

from heed_bringup.bench.faults.cases import Case, Expected, Setup
from heed_bringup.bench.faults.trials import HELD, break_in_mid_move, fly, get_moving
from heed_bringup.bench.testbed import testbed
from heed_bringup.flight import flying
from heed_bringup.rig import Rig
from heed_node.stamps import to_seconds
from heed_node.testing.waiting import undisturbed


def sensors(peer):
    with suppress(KeyboardInterrupt), flying(Rig(part="sensors", peer=peer, script="cues")) as flight:
        while flight.runner.running():
            pass


def control(peer, far_pid):
    def set_far_end(state):
        subprocess.run(["nsenter", "-t", far_pid, "--net", "ip", "link", "set", "wire", state], check=True)

    @contextmanager
    def partition(seconds=None):
        set_far_end("down")
        if seconds:
            bed.wait(seconds)
            set_far_end("up")
        yield

    with testbed(Rig(part="control", peer=peer, cockpit=False)) as bed:
        skews = []
        bed.probe.watch(
            Contact, "emotiv/contact", lambda m: skews.append(to_seconds(m.header.stamp) - time.time())
        )
        bed.configure("flight_supervisor", hover_budget=8.0)
        bed.start(*bed.specs)
        brief = undisturbed(  # a machine that keeps stalling spends the rest of the budget
            lambda: fly(bed, Case("brief", Expected.STOPS, Setup(), "partition"), partition(1.0)),
            disturbed=lambda outcome: not outcome.passed,
        )
        obeyed = get_moving(bed, HELD)
        lasting = break_in_mid_move(bed, Case("lasting", Expected.LANDS, Setup(), "partition"), partition())
        report = {"nodes": sorted(bed.specs), "skew_s": max(skews), "obeyed_between": obeyed}
        print(json.dumps(report | {"cases": [dataclasses.asdict(each) for each in (brief, lasting)]}))


if __name__ == "__main__":
    {"sensors": sensors, "control": control}[sys.argv[1]](*sys.argv[2:])
