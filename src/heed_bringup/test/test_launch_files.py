"""The launch files, under ROS's own `ros2 launch`."""

import importlib.util
import shutil
import signal
import subprocess

import pytest

from heed_bringup.drone_log import DroneLog
from heed_node.testing.waiting import wait_until
from heed_recordings.folder import write_folder
from heed_sim.pilot.body import Pilot, Span
from signal_sync.streams import Recording

pytestmark = [
    pytest.mark.graph,
    pytest.mark.rig,
    pytest.mark.skipif(
        not (shutil.which("ros2") and importlib.util.find_spec("launch_ros")),
        reason="`ros2 launch` is not installed; the ROS wheels do not have it",
    ),
]


def launch(name, *arguments):
    return ["ros2", "launch", "heed_bringup", f"{name}.launch.py", *arguments]


def states(probe):
    from gesture_msgs.msg import SupervisorState

    from heed_node import qos

    return probe.collect(SupervisorState, "rig/supervisor/state", qos.STATE)


@pytest.mark.parametrize("name", ["sim", "replay", "fly", "hands_free"])
def test_arguments_are_declared_and_described(name):
    shown = subprocess.check_output(launch(name, "--show-args"), text=True)
    assert "'profile':" in shown
    assert "no description given" not in shown


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("sim", []),
        ("fly", ["armband:=sim", "headset:=sim"]),
        ("hands_free", ["headset:=sim", "eye:=sim"]),
    ],
)
def test_the_drone_flies_in_a_namespace_and_ctrl_c_lands_it(spawn, probe, name, arguments):
    seen = states(probe)
    process = spawn(
        launch(name, "namespace:=rig", *arguments, "--noninteractive"), stdout=subprocess.PIPE, text=True
    )
    wait_until(lambda: any(state.state == "moving" for state in seen), "a movement", timeout=150)
    process.send_signal(signal.SIGINT)
    output = process.communicate()[0]
    assert process.returncode == 0
    assert "process has died" not in output
    assert "Traceback" not in output
    assert seen[-1].state == "landing"


def test_a_replay_flies_and_ends_with_its_recording(spawn, tmp_path):
    from heed_bringup.simulated_profile import simulated_profile

    pilot = Pilot(1, "gesture")
    pilot.do(Span(4, 1.5, "takeoff_land", ""))
    pilot.do(Span(11, 1.5, "left", ""))
    write_folder(Recording(pilot.sense(14)), tmp_path / "flight")
    log_file = tmp_path / "drone.csv"
    arguments = {"recording": tmp_path / "flight", "profile": simulated_profile(), "drone_log": log_file}
    assert spawn(launch("replay", *(f"{name}:={value}" for name, value in arguments.items()))).wait() == 0
    log = DroneLog.read(log_file)
    assert log.movements(0, log.times_of("land")[0]) == {"left"}
