"""The node, over DDS, with the real bridge and the simulated drone."""

import math
import signal
import time

import pytest

from heed_node.network import free_port
from heed_node.testing.waiting import wait_until

pytestmark = pytest.mark.graph

# A busy machine may make the drone hover at any moment. The pilot then rests and asks again.
PATIENT = {"hover_budget": 120.0, "disarm_when_idle": 240.0}


class Stage:
    """Stands where the classifiers and the armband would, and watches what comes out."""

    def __init__(self, probe):
        from geometry_msgs.msg import TwistStamped
        from gesture_msgs.msg import SupervisorState
        from gesture_msgs.srv import Vibrate

        from heed_node import qos

        self.probe, self.sending, self._publishers = probe, {}, {}
        self.skew, self.buzzes = 0.0, []
        self.states = probe.collect(SupervisorState, "supervisor/state", qos.STATE)
        self.velocities = probe.collect(TwistStamped, "cmd_vel")
        probe.node.create_service(Vibrate, "myo/vibrate", self._buzz)
        probe.node.create_timer(0.08, self._publish)

    def send(self, topic, message):
        from heed_node import qos

        if topic not in self._publishers:
            self._publishers[topic] = self.probe.node.create_publisher(type(message), topic, qos.STATE)
        self.sending = {**self.sending, topic: message}

    def gesture(self, name, **fields):
        from gesture_msgs.msg import Gesture

        self.send("intent/gesture", Gesture(gesture=name, command=name, band_fits=True, **fields))

    def pretend_drone(self, real=False, services=("takeoff", "land", "emergency")):
        from gesture_msgs.msg import DroneStatus
        from nav_msgs.msg import Odometry
        from sensor_msgs.msg import BatteryState

        for name in services:
            self.offer(name)
        self.send("tello/status", DroneStatus(connected=True, real=real))
        self.send("tello/battery", BatteryState(percentage=0.9))
        self.send("tello/odom", Odometry())

    def offer(self, name):
        from std_srvs.srv import Trigger

        self.probe.node.create_service(Trigger, f"tello/{name}", lambda _, response: response)

    def shows(self, **fields):
        def matching():
            state = self.states[-1] if self.states else None
            return state if state and all(getattr(state, k) == v for k, v in fields.items()) else None

        return wait_until(matching, f"a state with {fields}")

    def insist(self, gesture, obeyed):
        """Rest until the pilot has control and make the gesture, as often as it takes."""

        def attempt():
            self.gesture("hover")
            seen = len(self.states)
            wait_until(lambda: len(self.states) > seen + 1 and not self.states[-1].suspended, "control")
            self.gesture(gesture)
            wait_until(lambda: obeyed() or self.states[-1].suspended, gesture)
            return obeyed()

        wait_until(lambda: obeyed() or attempt(), f"{gesture} to be obeyed", timeout=90)

    def arm(self):
        wait_until(lambda: self.call("arm").success, "arming")

    def call(self, name):
        from std_srvs.srv import Trigger

        return self.probe.call(Trigger, f"supervisor/{name}")

    def _publish(self):
        from heed_node.stamps import header

        for topic, message in self.sending.items():
            message.header = header(self.probe.node.now() + self.skew)
            self._publishers[topic].publish(message)

    def _buzz(self, request, response):
        self.buzzes.append(request.length)
        return response


def test_a_flight_from_arming_to_ctrl_c(probe, start_node, tmp_path):
    from geometry_msgs.msg import TwistStamped
    from gesture_msgs.msg import Distraction, DroneStatus, Gesture
    from sensor_msgs.msg import Joy

    stage, log = Stage(probe), tmp_path / "drone.csv"
    log.touch()
    statuses = probe.collect(DroneStatus, "tello/status")
    ports = {name: free_port() for name in ("command_port", "state_port", "video_port")}
    start_node("heed_sim", "tello_sim", log=log, takeoff_time=0.5, land_time=0.5, **ports)
    start_node("tello_bridge", "tello_bridge", **ports)
    supervisor = start_node("flight_supervisor", "flight_supervisor", **PATIENT)

    def received():
        return [line.split(",")[1] for line in log.read_text().splitlines() if "," in line]

    stage.gesture("hover")
    stage.shows(failed_checks=["streams"], detail="Attention: nothing received.")
    wait_until(lambda: "Attention: nothing received" in stage.call("arm").message, "the refusal")
    stage.send("intent/distraction", Distraction())
    stage.shows(reason="not_armed")
    stage.arm()
    stage.insist("takeoff_land", lambda: stage.states[-1].state != "ready")
    stage.shows(state="hovering", reason="settling")
    stage.insist("left", lambda: "rc -40 0 0 0" in received())
    wait_until(lambda: stage.buzzes[:2] == [2, 1], "a buzz each way")

    gestures, stage.sending = stage.sending, {"intent/distraction": Distraction()}
    stage.shows(reason="input_fault", detail="Gestures: silent.")
    stage.sending = gestures
    for topic, kind in (("intent/gesture", Gesture), ("cmd_vel", TwistStamped)):
        stray = probe.node.create_publisher(kind, topic, 1)
        wait_until(lambda t=topic: stage.states[-1].detail.startswith(f"{t} has 2 publishers"), "the cause")
        assert "heed_probe" in stage.shows(reason="second_publisher").detail
        probe.node.destroy_publisher(stray)
    stage.send("intent/distraction", Distraction(distracted=True, sign="eyes_closed"))
    stage.shows(reason="distracted", suspended=True)
    wait_until(lambda: [c for c in received() if c.startswith("rc")][-1] == "rc 0 0 0 0", "a stop")
    stage.gesture("left", confidence=math.nan)
    stage.shows(reason="input_fault", detail="Gestures: not finite.")
    stage.send("joy", Joy(axes=[0.0, 0.0, 0.0, 0.0, 0.5], buttons=[0, 0, 0, 0, 1]))
    wait_until(lambda: "rc 0 50 0 0" in received(), "the joystick")

    supervisor.send_signal(signal.SIGINT)
    assert supervisor.wait(30) == 0
    stage.shows(reason="shutdown")
    wait_until(lambda: "land" in received(), "the landing")
    wait_until(lambda: statuses[-1].phase == DroneStatus.LANDED, "the ground")
    assert not any(
        "No cmd_vel" in status.problem for status in statuses
    )  # the bridge did not have to give up
    assert received().count("takeoff") == 1


def test_a_drone_that_could_not_be_told_to_land_is_not_armed(probe, start_node):
    stage = Stage(probe)
    stage.pretend_drone(services=("takeoff", "emergency"))
    stage.gesture("hover")
    start_node("flight_supervisor", "flight_supervisor", headset=False, **PATIENT)
    wait_until(lambda: "services are not there" in stage.call("arm").message, "the refusal")
    stage.shows(failed_checks=["drone_link"])
    stage.offer("land")
    stage.shows(failed_checks=[])
    stage.arm()


def test_a_classifier_that_repeats_itself_or_talks_nonsense_is_not_believed(probe, start_node):
    from gesture_msgs.msg import Distraction

    stage = Stage(probe)
    stage.pretend_drone()
    stage.send("intent/distraction", Distraction(score=7.0))
    stage.gesture("hover", probabilities=[0.5, 0.75])
    start_node("flight_supervisor", "flight_supervisor", **PATIENT)
    stage.shows(detail="Gestures: the probabilities do not add up to 1.")
    stage.gesture("hover", probabilities=[0.25, 0.75])
    stage.shows(detail="Gestures: frozen.")
    stage.gesture("hover", probabilities=[0.0, 1.0])
    stage.shows(detail="Attention: not from 0 to 1.")
    stage.send("intent/distraction", Distraction(score=0.25))
    stage.shows(detail="Attention: frozen.")


def test_a_player_keeps_a_real_drone_from_arming_and_another_clock_does_not(probe, start_node):
    from gesture_msgs.msg import DroneStatus
    from sensor_msgs.msg import Imu
    from std_msgs.msg import Float64

    stage = Stage(probe)
    stage.skew = 100.0
    stage.pretend_drone(real=True)
    stage.gesture("hover")
    stage.send("myo/imu", Imu())
    options = {"mode": "tilt", "headset": False, "auto_arm": True, "separate_clocks": True}
    start_node("flight_supervisor", "flight_supervisor", **options, **PATIENT)
    stage.shows(detail="Tilt: frozen.")

    def tremble():
        stage.sending["myo/imu"].linear_acceleration.z = time.monotonic()

    probe.node.create_timer(0.08, tremble)
    stage.shows(state="disarmed", reason="not_armed", headset=False)
    stage.send("tello/status", DroneStatus(connected=True, real=True, unguarded=True))
    stage.shows(failed_checks=["guardian"])
    stage.send("tello/status", DroneStatus(connected=True, real=True))
    probe.node.create_publisher(Float64, "player/origin", 1)
    stage.shows(failed_checks=["replay"])
    assert not stage.call("arm").success
    assert wait_until(stage.velocities.copy, "cmd_vel")


def test_hands_free_on_a_bags_clock_that_loops_and_pauses(probe, start_node):
    from gesture_msgs.msg import GazePoint
    from rosgraph_msgs.msg import Clock

    from heed_node.stamps import to_seconds, to_stamp

    stage = Stage(probe)
    stage.pretend_drone()
    stage.send("gaze/point", GazePoint(eye=GazePoint.OPEN, calibrated=True, x=0.5, y=0.1))
    clock = probe.node.create_publisher(Clock, "/clock", 1)
    ticks = probe.node.create_timer(
        0.02, lambda: clock.publish(Clock(clock=to_stamp(time.time() + stage.skew)))
    )
    options = {"mode": "hands_free", "click": "dwell", "headset": False, "use_sim_time": True}
    start_node("flight_supervisor", "flight_supervisor", **options, **PATIENT)
    stage.shows(reason="not_armed", region="top", axes="A")
    stage.arm()
    stage.shows(armed=True)
    stage.skew = -500.0
    stage.shows(reason="not_armed", region="top")

    wait_until(stage.velocities.copy, "cmd_vel")
    ticks.cancel()
    stage.sending = {}
    wait_until(
        lambda: time.time() + stage.skew - to_seconds(stage.velocities[-1].header.stamp) > 0.6, "a pause"
    )
    count = len(stage.velocities)
    time.sleep(0.3)
    stamps = [to_seconds(velocity.header.stamp) for velocity in stage.velocities[count - 1 :]]
    assert len(set(stamps)) == len(stamps)  # any that were still on their way are from before the pause
