"""The bridge, the guardian and the simulator as processes, judged by what the drone received."""

import csv
import signal
import subprocess
import time
from contextlib import suppress
from itertools import takewhile

import pytest

from heed_node.errors import HeedError
from heed_node.network import LOOPBACK, free_port
from heed_node.testing.waiting import wait_until
from tello_bridge.phase import Phase
from tello_bridge.sticks import CENTRED

pytestmark = pytest.mark.graph

FORWARD = "rc 0 50 0 0"


class Airfield:
    def __init__(self, probe, start_node, log):
        from geometry_msgs.msg import TwistStamped
        from gesture_msgs.msg import DroneStatus

        from heed_node import qos

        self.probe, self.log, self._start_node = probe, log, start_node
        self.ports = {f"{name}_port": free_port() for name in ("command", "state", "video")}
        self.statuses = probe.collect(DroneStatus, "tello/status", qos.STATE)
        self.speed, self.clock = 0.0, time.time
        self._commands = probe.node.create_publisher(TwistStamped, "cmd_vel", qos.COMMAND)
        self.steering = probe.node.create_timer(0.05, self._steer)

    def start(self, executable, **parameters):
        return self._start_node("tello_bridge", executable, **self.ports, **parameters)

    def start_drone(self):
        quick = {"takeoff_time": 0.5, "land_time": 0.5, "blind_on_ground": False}
        return self._start_node("heed_sim", "tello_sim", **self.ports, **quick, log=str(self.log))

    def call(self, service):
        from std_srvs.srv import Trigger

        def attempt():
            with suppress(HeedError):  # Fast DDS can lose its first response to a client that is new to it
                return self.probe.call(Trigger, f"tello/{service}", timeout=3)

        return wait_until(attempt, f"an answer to {service}")

    def wait_for(self, phase):
        wait_until(lambda: self.statuses and self.statuses[-1].phase == phase, phase.name)

    def take_off(self):
        wait_until(lambda: self.statuses and self.statuses[-1].connected, "the link")
        wait_until(lambda: self.call("takeoff").success or self.statuses[-1].phase, "the take-off")
        self.wait_for(Phase.FLYING)

    def fly_forward(self):
        self.take_off()
        self.speed = 0.5
        wait_until(lambda: FORWARD in self.received(), "the drone to move")

    def received(self):
        with self.log.open() as file:
            return [row["command"] for row in csv.DictReader(file)]

    def after_the_last_move(self):
        commands = self.received()[::-1]
        return commands[: commands.index(FORWARD)][::-1]

    def _steer(self):
        from geometry_msgs.msg import TwistStamped

        from heed_node.stamps import header

        message = TwistStamped()
        message.twist.linear.x = self.speed  # read first, as tests set the clock first
        message.header = header(self.clock())
        self._commands.publish(message)


@pytest.fixture
def field(probe, start_node, tmp_path):
    return Airfield(probe, start_node, tmp_path / "drone.csv")


def watched_by_guardian(field):
    from diagnostic_msgs.msg import DiagnosticArray

    reports = field.probe.collect(DiagnosticArray, "/diagnostics")
    wait_until(lambda: any(part.message == "Watching." for r in reports for part in r.status), "diagnostics")
    return {part.name: part for part in reports[-1].status}


def test_a_whole_flight_with_telemetry_and_video(field, probe):
    from geometry_msgs.msg import PoseStamped
    from nav_msgs.msg import Odometry
    from sensor_msgs.msg import BatteryState, CameraInfo, Image, Imu, Range

    field.start_drone()
    field.start("tello_guardian")
    field.start("tello_bridge")
    kinds = {
        "odom": Odometry,
        "imu": Imu,
        "battery": BatteryState,
        "height": Range,
        "camera_info": CameraInfo,
    }
    seen = {name: probe.collect(kind, f"tello/{name}") for name, kind in kinds.items()}
    truth = probe.collect(PoseStamped, "sim/pose")
    link = watched_by_guardian(field)["tello_bridge: link"]
    assert {"rate_hz", "gaps", "sdk"} <= {value.key for value in link.values}

    field.fly_forward()
    wait_until(lambda: truth and truth[-1].pose.position.x > 0.5, "half a metre")
    field.speed = 0.0
    wait_until(lambda: all(seen[name] for name in ("odom", "imu", "battery", "height")), "telemetry")
    wait_until(lambda: seen["odom"][-1].twist.twist.linear.x == 0, "the drone to stop")
    assert 0 < seen["odom"][-1].pose.pose.position.x < 2 * truth[-1].pose.position.x
    assert seen["height"][-1].range == pytest.approx(1.0)
    assert seen["imu"][-1].linear_acceleration.z == pytest.approx(9.80665)
    assert seen["imu"][-1].angular_velocity_covariance[0] == -1
    assert 0.9 < seen["battery"][-1].percentage <= 1

    assert "streamon" not in field.received()
    images = []
    viewer = probe.node.create_subscription(Image, "tello/image_raw", images.append, 1)
    wait_until(lambda: images and seen["camera_info"], "a picture")
    image, info = images[0], seen["camera_info"][0]
    assert (image.encoding, image.width, image.height, image.step) == ("bgr8", 480, 360, 1440)
    blue, _, red = image.data[170 * image.step + 720 :][:3]
    assert red > 1.5 * blue  # the wall ahead
    assert (info.width, info.k[0]) == (480, pytest.approx(460.6, abs=0.1))
    probe.node.destroy_subscription(viewer)
    wait_until(lambda: "streamoff" in field.received(), "the stream to end")

    assert field.call("land").success
    field.wait_for(Phase.LANDED)
    assert field.received().count("takeoff") == 1
    wait_until(lambda: not field.statuses[-1].problem, "no problem but a stall's, which passes")
    wait_until(lambda: field.statuses[-1].connected, "the link to outlast the flight")
    assert not field.statuses[-1].real


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGSTOP], ids=["dies", "hangs"])
def test_the_guardian_stops_and_lands_the_drone_when_the_bridge(field, blow):
    field.start_drone()
    field.start("tello_guardian")
    bridge = field.start("tello_bridge")
    watched_by_guardian(field)
    field.fly_forward()
    bridge.send_signal(blow)
    wait_until(lambda: "land" in field.received(), "the guardian's landing")
    commands = field.after_the_last_move()
    assert CENTRED in commands[: commands.index("land")]
    if blow == signal.SIGKILL:  # a new bridge takes its port back from the guardian, and is answered there
        field.statuses.clear()
        field.start("tello_bridge")
        wait_until(lambda: field.statuses and field.statuses[-1].connected, "the new bridge's link")


def test_ctrl_z_to_every_node_at_once_lands_first(field):
    nodes = [field.start_drone(), field.start("tello_guardian"), field.start("tello_bridge")]
    watched_by_guardian(field)
    field.fly_forward()
    for node in nodes:
        node.send_signal(signal.SIGTSTP)
    assert [node.wait(30) for node in nodes] == [0, 0, 0]
    assert "land" in field.after_the_last_move()
    field.wait_for(Phase.LANDED)


def test_a_restarted_bridge_lands_the_drone_and_resumes_nothing(field):
    field.start_drone()
    bridge = field.start("tello_bridge")
    field.fly_forward()
    bridge.kill()
    bridge.wait()
    before = len(field.received())
    field.start("tello_bridge")
    wait_until(lambda: "found in the air" in field.statuses[-1].problem, "the discovery")
    field.wait_for(Phase.LANDED)
    since = field.received()[before:]
    assert set(since[since.index(CENTRED) :]) <= {"command", CENTRED, "sdk?", "battery?", "land"}


def test_a_real_drone_is_awaited_and_ignores_a_replayed_bag(field):
    field.start("tello_bridge", drone="tello", host=LOOPBACK)
    wait_until(lambda: field.statuses and "No Tello answers" in field.statuses[-1].problem, "the complaint")
    assert field.statuses[-1].real
    assert "Wi-Fi" in field.call("takeoff").message

    field.start_drone()
    field.take_off()
    field.clock, field.speed = lambda: time.time() - 3600, 0.5
    before = len(field.received())
    wait_until(lambda: len(field.received()) > before + 10, "half a second of flight")
    assert FORWARD not in field.received()
    field.clock = time.time
    wait_until(lambda: FORWARD in field.received(), "a fresh command to be obeyed")

    assert field.call("emergency").success
    wait_until(lambda: "emergency" in field.received(), "the motors to stop")


def test_a_real_drone_refuses_simulated_time():
    from heed_node.executables import node_command

    parameters = {"drone": "tello", "host": LOOPBACK, "state_port": free_port(), "use_sim_time": True}
    command = node_command("tello_bridge", "tello_bridge", parameters)
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert result.returncode == 2
    assert "allow_replay" in result.stderr


def test_a_second_publisher_of_cmd_vel_is_named_and_a_fast_one_is_slowed(field, probe):
    from geometry_msgs.msg import TwistStamped

    field.start_drone()
    field.start("tello_bridge", max_speed=0.3)
    field.take_off()
    field.speed = 1.0
    wait_until(lambda: "rc 0 30 0 0" in field.received(), "the move")
    probe.node.create_publisher(TwistStamped, "cmd_vel", 1)
    wait_until(lambda: "cmd_vel has 2 publishers" in field.statuses[-1].problem, "the landing and its cause")
    assert {c for c in field.received() if c.startswith("rc")} == {CENTRED, "rc 0 30 0 0"}


def test_a_paused_clock_does_not_hold_the_sticks(field):
    field.clock = lambda: 0.0
    field.start_drone()
    field.start("tello_bridge", use_sim_time=True)  # with no /clock, its time stands at zero
    field.fly_forward()
    field.steering.cancel()
    wait_until(lambda: CENTRED in field.after_the_last_move(), "the timeout")
    assert CENTRED in takewhile("land".__ne__, field.after_the_last_move())


def test_a_fault_can_be_switched_on_and_off_by_topic(field, probe):
    from std_msgs.msg import String

    faults = probe.node.create_publisher(String, "sim/fault", 10)
    field.start_drone()
    field.start("tello_bridge")
    wait_until(lambda: field.statuses and field.statuses[-1].connected, "the link")
    wait_until(faults.get_subscription_count, "the simulator")
    for fault, connected in (("no such fault", True), ("cut", False), ("none", True)):
        faults.publish(String(data=fault))
        wait_until(lambda c=connected: field.statuses[-1].connected == c, fault)


def test_transforms_are_published_where_tf2_is_installed_and_odometry_everywhere(field, probe):
    from nav_msgs.msg import Odometry

    from heed_node import qos
    from tello_bridge.publishers import TFMessage

    odometry = probe.collect(Odometry, "tello/odom")
    field.start_drone()
    field.start("tello_bridge")
    first = wait_until(lambda: odometry, "odometry")[0]
    assert (first.header.frame_id, first.child_frame_id) == ("odom", "base_link")
    if TFMessage is None:
        assert probe.node.count_publishers("/tf") == 0
        return
    moving, fixed = probe.collect(TFMessage, "/tf"), probe.collect(TFMessage, "/tf_static", qos.STATE)
    wait_until(lambda: moving and fixed, "both kinds of transform")
    assert [(t.header.frame_id, t.child_frame_id) for t in (*moving[0].transforms, *fixed[0].transforms)] == [
        ("odom", "base_link"),
        ("base_link", "camera_optical_frame"),
        ("base_link", "height_link"),
    ]
