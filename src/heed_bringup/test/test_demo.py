import json

import psutil
import pytest

from heed_node.testing.waiting import wait_until
from heed_node.vocabulary import MODES


def still_running(processes):
    return [p for p in processes if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]


@pytest.mark.parametrize("mode", MODES)
def test_the_demo_flies_every_movement_ignores_a_distracted_pilot_and_lands(heed, mode):
    printed = heed("demo", "--virtual", "--json", "--mode", mode)
    summary = json.loads(printed.out)
    assert summary["gestures_obeyed"] == summary["gestures_made"] >= 8
    assert summary["gestures_made_while_distracted"] >= 1
    assert (summary["moved_while_distracted_s"], summary["landed"]) == (0, True)
    assert "not a known one" not in printed.err
    assert "moving rotate left" in printed.err
    assert "The pilot is distracted" in printed.err


@pytest.mark.parametrize("option", ["--rviz", "--record=somewhere"])
def test_what_needs_ros_is_refused_in_virtual_time(heed, option):
    assert "Leave out --virtual" in heed("demo", "--virtual", option, status=2).err


@pytest.mark.graph
@pytest.mark.rig
def test_the_demo_is_wired_through_real_processes(start_heed, probe, tmp_path):
    """It is cut short once a gesture has been obeyed, so it must report the rest as missing."""
    from gesture_msgs.msg import SupervisorState
    from std_msgs.msg import String

    from heed_node import qos

    quick = tmp_path / "quick.yaml"
    quick.write_text("tello_sim: {ros__parameters: {takeoff_time: 0.5, land_time: 0.5}}")
    states = probe.collect(SupervisorState, "supervisor/state", qos.STATE)
    demo = start_heed("demo", "--json", "--params-file", quick)
    wait_until(lambda: sum(state.state == "moving" for state in states) > 2, "a movement", timeout=200)
    nodes = psutil.Process(demo.pid).children(recursive=True)
    probe.node.create_publisher(String, "sim/pilot", qos.STATE).publish(String(data="done"))
    stdout, stderr = demo.communicate()
    summary = json.loads(stdout)
    assert (demo.returncode, "the drone did not land" in summary["problems"]) == (1, True), stdout + stderr
    assert summary["gestures_made"] >= summary["gestures_obeyed"] > 0
    assert ("As the pilot asks." in stderr, "the simulated pilot" in stderr) == (True, True)
    assert stderr.endswith("heed: The drone has confirmed that it is on the ground.\n")
    assert len(nodes) >= 8
    assert not still_running(nodes)
