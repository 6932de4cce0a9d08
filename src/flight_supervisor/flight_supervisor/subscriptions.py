"""The supervisor's topics, turned into plain values and put into feeds."""

import math
import time
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Quaternion, TwistStamped
from gesture_msgs.msg import Concentration, Contact, Distraction, DroneStatus, GazePoint, Gesture, TaskChange
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import BatteryState, Imu, Joy

from flight_supervisor.decision import Velocity
from flight_supervisor.feed import Feed
from flight_supervisor.feeds import Feeds
from flight_supervisor.inputs import Arm, Attention, Attitude, Drone, Eye, Gaze, Inputs, Joystick, Phase, Pose
from flight_supervisor.settings import CONCENTRATION, Settings
from flight_supervisor.tilt import attitude_of
from heed_node import qos
from heed_node.node import HeedNode
from heed_node.stamps import to_seconds
from heed_node.vocabulary import HANDS_FREE, TILT

NOT_LIVE = ("sim/pilot", "player/origin")  # only the simulated pilot and the player publish these
ROUNDING = 1e-3
# Other people's drivers publish these, some without reliability, and a short press of a button counts.
OPERATOR = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)


class Subscriptions:
    def __init__(
        self,
        node: HeedNode,
        settings: Settings,
        decide: Callable[[], None],
        reaches_bridge: Callable[[], bool],
    ) -> None:
        """`decide` is called after each message that may change the decision at once."""
        self._node, self._settings, self._decide = node, settings, decide
        self._reaches_bridge = reaches_bridge
        self._sim_time = node.get_parameter("use_sim_time").value
        self._real = False
        self.feeds = Feeds(settings)
        node.on_backward_jump(self._forget)

        subscribe = node.create_subscription
        if settings.mode == HANDS_FREE:
            subscribe(GazePoint, "gaze/point", self._on_gaze, qos.STREAM)
            if settings.click == CONCENTRATION:
                subscribe(Concentration, "intent/concentration", self._on_concentration, qos.STREAM)
        else:
            subscribe(Gesture, "intent/gesture", self._on_gesture, qos.STREAM)
        if settings.mode == TILT:
            subscribe(Imu, "myo/imu", self._on_imu, qos.STREAM)
        if settings.headset:
            subscribe(Distraction, "intent/distraction", self._on_distraction, qos.STREAM)
            subscribe(Contact, "emotiv/contact", self._on_contact, qos.STREAM)
        if settings.slow_on_task_change:
            subscribe(TaskChange, "intent/task_change", self._on_task_change, qos.STREAM)
        subscribe(TwistStamped, "teleop/cmd_vel", self._on_keyboard, OPERATOR)
        subscribe(Joy, "joy", self._on_joystick, OPERATOR)
        subscribe(DroneStatus, "tello/status", self._on_status, qos.STATE)
        subscribe(BatteryState, "tello/battery", self._on_battery, qos.COMMAND)
        subscribe(Odometry, "tello/odom", self._on_odometry, qos.COMMAND)

    def now(self) -> float:
        """The policy's clock. Setting the computer's time must neither hide a silence nor make one."""
        return self._node.now() if self._sim_time else time.monotonic()

    def read(self, now: float) -> Inputs:
        replayed = self._sim_time or (self._real and any(map(self._node.count_publishers, NOT_LIVE)))
        return self.feeds.read(now, time.monotonic(), replayed)

    def _forget(self) -> None:
        if self._sim_time:
            self.feeds = Feeds(self._settings)

    def _put(self, feed: Feed, message: Any, value: object, fault: str, mark: object = None) -> None:
        stamp = to_seconds(message.header.stamp)
        feed.put(self.now(), value, fault=fault, age=self._node.now() - stamp, mark=mark or stamp)
        self._decide()

    def _on_gesture(self, message: Gesture) -> None:
        arm = Arm(message.gesture, message.command, message.arm_busy, message.band_fits)
        fault = message.fault or _not_shares(message.confidence, *message.probabilities)
        if not fault and message.probabilities and abs(sum(message.probabilities) - 1) > ROUNDING:
            fault = "the probabilities do not add up to 1"
        self._put(self.feeds.arm, message, arm, fault, mark=_sign_of_life(*message.probabilities))

    def _on_distraction(self, message: Distraction) -> None:
        attention = Attention(message.distracted, message.sign)
        # A score may level off in a long distraction, and that verdict stops the drone anyway.
        mark = None if message.distracted else _sign_of_life(message.score)
        self._put(self.feeds.attention, message, attention, message.fault or _not_shares(message.score), mark)

    def _on_concentration(self, message: Concentration) -> None:
        fault = message.fault or _not_finite(message.score)
        self._put(
            self.feeds.concentrating, message, message.concentrating, fault, _sign_of_life(message.score)
        )

    def _on_gaze(self, message: GazePoint) -> None:
        eye = Eye(message.eye) if message.eye in tuple(Eye) else Eye.LOST
        fault = message.fault
        if eye is Eye.LOST:
            fault = fault or "the eye is lost"
        elif eye is Eye.OPEN and not fault:
            calibrate = "not calibrated. Run `heed calibrate`"
            fault = _not_finite(message.x, message.y) if message.calibrated else calibrate
        self._put(self.feeds.gaze, message, Gaze(eye, message.x, message.y), fault)

    def _on_imu(self, message: Imu) -> None:
        attitude = _attitude(message.orientation)
        # A live accelerometer never repeats itself for long, however still the arm.
        values = (message.orientation, message.angular_velocity, message.linear_acceleration)
        self._put(self.feeds.attitude, message, attitude, "" if attitude else "not a rotation", mark=values)

    def _on_contact(self, message: Contact) -> None:
        levels = zip(message.channels, message.level, strict=False)
        poor = tuple(name for name, level in levels if level == Contact.POOR)
        self.feeds.poor_electrodes.put(self.now(), poor)

    def _on_task_change(self, message: TaskChange) -> None:
        if message.warning:
            self.feeds.task_change.put(self.now(), True)

    def _on_keyboard(self, message: TwistStamped) -> None:
        linear, angular = message.twist.linear, message.twist.angular
        self._put_manual(self.feeds.keyboard, message, Velocity(linear.x, linear.y, linear.z, angular.z))

    def _on_joystick(self, message: Joy) -> None:
        self._put_manual(self.feeds.joystick, message, Joystick(tuple(message.axes), tuple(message.buttons)))

    def _put_manual(self, feed: Feed, message: Any, value: object) -> None:
        # A person is at the controls now, even during a replay, so the stamp may be by either clock.
        stamp = to_seconds(message.header.stamp)
        age = min(self._node.now() - stamp, time.time() - stamp, key=abs)
        feed.put(time.monotonic(), value, age=age, mark=stamp)
        self._decide()

    def _on_status(self, message: DroneStatus) -> None:
        self._real = message.real
        known = message.phase in tuple(Phase)
        drone = Drone(Phase(message.phase) if known else Phase.FLYING, message.real, message.problem)
        fault = "" if message.connected and known else message.problem or "the drone is not connected"
        if not (fault or self._reaches_bridge()):
            fault = "the bridge's services are not there"
        self.feeds.drone.put(time.monotonic(), drone, fault=fault)

    def _on_battery(self, message: BatteryState) -> None:
        known = 0 <= message.percentage <= 1
        percent = round(100 * message.percentage) if known else 0
        self.feeds.battery.put(time.monotonic(), percent, fault="" if known else "not from 0 to 1")

    def _on_odometry(self, message: Odometry) -> None:
        position, attitude = message.pose.pose.position, _attitude(message.pose.pose.orientation)
        pose = Pose(position.x, position.y, position.z, attitude.yaw if attitude else math.nan)
        self.feeds.pose.put(time.monotonic(), pose, fault=_not_finite(*pose))


def _not_finite(*values: float) -> str:
    return "" if all(map(math.isfinite, values)) else "not finite"


def _not_shares(*values: float) -> str:
    return "" if all(0 <= v <= 1 + ROUNDING for v in values) else _not_finite(*values) or "not from 0 to 1"


def _sign_of_life(*outputs: float) -> tuple[float, ...] | None:
    """A live signal's noise shows in a classifier's last digits, unless it has none: all are 0 or 1."""
    return outputs if any(output not in (0, 1) for output in outputs) else None


def _attitude(q: Quaternion) -> Attitude | None:
    norm = math.hypot(q.w, q.x, q.y, q.z)
    return attitude_of(q.w / norm, q.x / norm, q.y / norm, q.z / norm) if 0.9 < norm < 1.1 else None
