"""The supervisor's topics, turned into plain values for the intake. Nothing is judged here."""

import time
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Quaternion, TwistStamped, Vector3
from gesture_msgs.msg import Concentration, Contact, Distraction, DroneStatus, GazePoint, Gesture, TaskChange
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import BatteryState, Imu, Joy

from flight_supervisor._intake import JOYSTICK, KEYBOARD, Clocks, Intake
from flight_supervisor.decision import Velocity
from flight_supervisor.feeds import Feeds
from flight_supervisor.inputs import Attention, Drone, Inputs, Joystick
from flight_supervisor.settings import CONCENTRATION, Settings
from heed_node import qos
from heed_node._rivals import publishers_of
from heed_node.node import HeedNode
from heed_node.stamps import to_seconds
from heed_node.vocabulary import HANDS_FREE, TILT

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
        self._node, self._decide, self._reaches_bridge = node, decide, reaches_bridge
        self._sim_time = node.get_parameter("use_sim_time").value
        self.intake = Intake(settings, self._sim_time)
        if self._sim_time:
            node.on_backward_jump(self.intake.forget)

        if settings.mode == HANDS_FREE:
            self._steer_by(GazePoint, "gaze/point", self._on_gaze)
            if settings.click == CONCENTRATION:
                self._steer_by(Concentration, "intent/concentration", self._on_concentration)
        else:
            self._steer_by(Gesture, "intent/gesture", self.intake.gesture)
        if settings.mode == TILT:
            self._steer_by(Imu, "myo/imu", self._on_imu)
        self._steer_by(TwistStamped, KEYBOARD, self._on_keyboard, OPERATOR)
        self._steer_by(Joy, JOYSTICK, self._on_joystick, OPERATOR)
        subscribe = node.create_subscription
        if settings.headset:
            self._steer_by(Distraction, "intent/distraction", self._on_distraction)
            subscribe(Contact, "emotiv/contact", self._on_contact, qos.STREAM)
        if settings.slow_on_task_change:
            subscribe(TaskChange, "intent/task_change", self._on_task_change, qos.STREAM)
        subscribe(DroneStatus, "tello/status", self._on_status, qos.STATE)
        subscribe(BatteryState, "tello/battery", self._on_battery, qos.COMMAND)
        subscribe(Odometry, "tello/odom", self._on_odometry, qos.COMMAND)

    @property
    def feeds(self) -> Feeds:
        return self.intake.feeds

    def clocks(self) -> Clocks:
        steady, ros = time.monotonic(), self._node.now()
        return Clocks(ros if self._sim_time else steady, steady, ros, time.time())

    def now(self) -> float:
        """The policy's clock. Setting the computer's time must neither hide a silence nor make one."""
        return self.clocks().policy

    def read(self, now: float) -> Inputs:
        self.count_publishers()
        return self.intake.read(self.clocks()._replace(policy=now))

    def count_publishers(self) -> None:
        at = self.clocks()
        for topic in self.intake.watched_topics:
            self.intake.publishers(at, topic, publishers_of(self._node, topic))

    def _steer_by(
        self, kind: Any, topic: str, take: Callable[[Clocks, float, Any], None], profile: Any = qos.STREAM
    ) -> None:
        def receive(message: Any) -> None:
            at = self.clocks()
            # Counted now, so that not even a stray publisher's first message is obeyed.
            self.intake.publishers(at, topic, publishers_of(self._node, topic))
            take(at, to_seconds(message.header.stamp), message)
            self._decide()

        self._node.create_subscription(kind, topic, receive, profile)

    def _on_distraction(self, at: Clocks, stamp: float, message: Distraction) -> None:
        attention = Attention(message.distracted, message.sign)
        self.intake.distraction(at, stamp, attention, message.score, message.fault)

    def _on_concentration(self, at: Clocks, stamp: float, message: Concentration) -> None:
        self.intake.concentration(at, stamp, message.concentrating, message.score, message.fault)

    def _on_gaze(self, at: Clocks, stamp: float, message: GazePoint) -> None:
        point = (message.x, message.y) if message.calibrated else None
        self.intake.gaze(at, stamp, message.eye, point, message.fault)

    def _on_imu(self, at: Clocks, stamp: float, message: Imu) -> None:
        motion = (*_xyz(message.angular_velocity), *_xyz(message.linear_acceleration))
        self.intake.imu(at, stamp, (*_wxyz(message.orientation), *motion))

    def _on_keyboard(self, at: Clocks, stamp: float, message: TwistStamped) -> None:
        self.intake.keyboard(at, stamp, Velocity(*_xyz(message.twist.linear), message.twist.angular.z))

    def _on_joystick(self, at: Clocks, stamp: float, message: Joy) -> None:
        self.intake.joystick(at, stamp, Joystick(tuple(message.axes), tuple(message.buttons)))

    def _on_contact(self, message: Contact) -> None:
        levels = zip(message.channels, message.level, strict=False)
        self.intake.contact(self.clocks(), (name for name, level in levels if level == Contact.POOR))

    def _on_task_change(self, message: TaskChange) -> None:
        self.intake.task_change(self.clocks(), message.warning, message.fault)

    def _on_status(self, message: DroneStatus) -> None:
        drone = Drone(message.phase, message.real, message.problem, message.unguarded)
        self.intake.status(
            self.clocks(), drone, connected=message.connected, reachable=self._reaches_bridge()
        )

    def _on_battery(self, message: BatteryState) -> None:
        self.intake.battery(self.clocks(), message.percentage)

    def _on_odometry(self, message: Odometry) -> None:
        pose = message.pose.pose
        self.intake.odometry(self.clocks(), _xyz(pose.position), _wxyz(pose.orientation))


def _xyz(vector: Vector3) -> tuple[float, float, float]:
    return vector.x, vector.y, vector.z


def _wxyz(quaternion: Quaternion) -> tuple[float, ...]:
    return quaternion.w, *_xyz(quaternion)
