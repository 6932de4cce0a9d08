import signal
import subprocess
import sys

import pytest

from heed_node.testing.waiting import wait_until

pytest.importorskip("rclpy", reason="GRAPH TESTS NOT RUN: rclpy is not installed")
from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.srv import DescribeParameters

from heed_node import qos
from heed_node.stamps import to_seconds, to_stamp

pytestmark = pytest.mark.graph

EXAMPLE_NODE = """
import sys
from dataclasses import dataclass
import rclpy
from heed_node.diagnostics import publish_diagnostics
from heed_node.health import Health, Level
from heed_node.node import HeedNode, run
from heed_node.schema import setting

@dataclass(frozen=True)
class Settings:
    ceiling: float = setting(2.0, "Metres.", within=(0.5, 10))

class Example(HeedNode):
    def __init__(self):
        super().__init__("example")
        ceiling = self.read_settings(Settings).ceiling
        publish_diagnostics(self, "rig", lambda: {"room": Health(Level.WARN, "low", {"ceiling": ceiling})})

    def stop(self):
        print("stopped while ROS works:", rclpy.ok())

sys.exit(run(Example))
"""


@pytest.fixture
def example(spawn):
    def start(parameter):
        command = [sys.executable, "-c", EXAMPLE_NODE, "--ros-args", "-p", parameter]
        return spawn(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)

    return start


def test_a_node_declares_reports_and_stops_in_order(example, probe):
    process = example("ceiling:=3")
    reports = probe.collect(DiagnosticArray, "/diagnostics")
    (status,) = wait_until(lambda: reports, "diagnostics")[0].status
    assert (status.name, status.level, status.values[0].value) == ("example: room", b"\x01", "3.0")

    request = DescribeParameters.Request(names=["ceiling"])
    (described,) = probe.call(DescribeParameters, "example/describe_parameters", request).descriptors
    assert (described.description, described.floating_point_range[0].to_value) == ("Metres.", 10)

    process.send_signal(signal.SIGHUP)
    assert process.communicate()[0] == "stopped while ROS works: True\n"
    assert process.returncode == 0


def test_ctrl_c_again_and_again_is_still_a_clean_stop(example, probe):
    process = example("ceiling:=3")
    wait_until(probe.collect(DiagnosticArray, "/diagnostics").copy, "diagnostics")
    wait_until(lambda: process.send_signal(signal.SIGINT) or process.returncode is not None, "the end")
    assert (process.returncode, *process.communicate()) == (0, "stopped while ROS works: True\n", "")


def test_a_subscriber_whose_qos_cannot_be_met_is_still_reported(example, probe):
    process = example("ceiling:=3")
    probe.collect(DiagnosticArray, "/diagnostics", qos.STATE)
    assert "incompatible QoS" in process.stderr.readline()


@pytest.mark.parametrize(
    ("parameter", "message"),
    [("cieling:=3.0", "Did you mean 'ceiling'?"), ("ceiling:=30.0", "must be from 0.5 to 10")],
)
def test_a_bad_parameter_ends_the_node_with_one_line(example, parameter, message):
    process = example(parameter)
    (line,) = process.communicate()[1].splitlines()
    assert message in line
    assert process.returncode == 2


@pytest.mark.parametrize("seconds", [0.0, -1.25, 0.9999999999, 1_800_000_000.078125])
def test_stamps_keep_their_time(seconds):
    assert to_stamp(seconds).nanosec < 10**9
    assert to_seconds(to_stamp(seconds)) == pytest.approx(seconds, abs=1e-9)
