import json
import os
import signal

import psutil
import pytest

from heed_bringup.drone_log import DroneLog
from heed_node.testing.waiting import wait_until

pytestmark = pytest.mark.graph


def still_running(processes):
    return [p for p in processes if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]


def airborne(probe):
    from gesture_msgs.msg import DroneStatus

    from heed_node import qos

    statuses = probe.collect(DroneStatus, "tello/status", qos.STATE)
    wait_until(lambda: statuses and statuses[-1].phase == DroneStatus.FLYING, "take-off", timeout=150)
    return statuses


@pytest.mark.alone
def test_the_demo_flies_every_movement_ignores_a_distracted_arm_and_lands(start_heed, probe):
    demo = start_heed("demo", "--json")
    airborne(probe)
    nodes = psutil.Process(demo.pid).children(recursive=True)
    stdout, stderr = demo.communicate()
    assert demo.returncode == 0, stdout + stderr
    summary = json.loads(stdout)
    assert summary["gestures_obeyed"] == summary["gestures_made"] >= 8
    assert summary["gestures_made_while_distracted"] >= 1
    assert summary["moved_while_distracted_s"] == 0
    assert summary["landed"] is True
    assert "moving rotate left" in stderr
    assert "distracted" in stderr
    assert len(nodes) >= 8
    assert not still_running(nodes)


@pytest.mark.rig
@pytest.mark.parametrize(
    "ending", [signal.SIGINT, signal.SIGHUP, signal.SIGKILL], ids=lambda number: number.name
)
def test_however_a_flight_is_ended_the_drone_lands_and_no_process_is_left(
    start_heed, probe, tmp_path, ending
):
    quick = tmp_path / "quick.yaml"
    log_file = tmp_path / "drone.csv"
    quick.write_text(
        f"tello_sim: {{ros__parameters: {{takeoff_time: 0.5, land_time: 0.5, log: '{log_file}'}}}}"
    )
    demo = start_heed("demo", "--no-cockpit", "--params-file", quick)
    airborne(probe)
    nodes = psutil.Process(demo.pid).children(recursive=True)
    os.killpg(demo.pid, ending)
    assert "Traceback" not in demo.communicate()[1]
    wait_until(lambda: not still_running(nodes), "every node to end")
    assert demo.returncode != 0
    assert DroneLog.read(log_file).times_of("land")
