"""The markers node. It draws only while somebody is looking."""

import time

from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Pose, PoseStamped
from gesture_msgs.msg import Gesture, SupervisorState
from nav_msgs.msg import Odometry, Path
from rclpy.clock import Clock, ClockType
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import Imu
from std_msgs.msg import Header
from visualization_msgs.msg import Marker, MarkerArray

from heed_node import qos
from heed_node.node import HeedNode, run
from heed_node.stamps import header, to_seconds
from heed_recordings.markers import scene

FRAME = "odom"
MARKERS_PERIOD_S, PATH_PERIOD_S = 0.1, 0.5
LIFETIME = Duration(sec=1)  # so that what is no longer drawn, even by a dead node, disappears
TYPES = {scene.ARROW: Marker.ARROW, scene.BOX: Marker.CUBE, scene.TEXT: Marker.TEXT_VIEW_FACING}


class Markers(HeedNode):
    def __init__(self) -> None:
        super().__init__("markers")
        self._scene = scene.Scene()
        self._imu = b""
        self._drawn: dict[tuple[float, scene.Pose], PoseStamped] = {}
        self._markers = self.create_publisher(MarkerArray, "markers", qos.COMMAND)
        self._path = self.create_publisher(Path, "drone_path", qos.STATE)
        self.create_subscription(Odometry, "tello/odom", self._on_odometry, qos.COMMAND)
        self.create_subscription(SupervisorState, "supervisor/state", self._on_state, qos.COMMAND)
        self.create_subscription(Gesture, "intent/gesture", self._on_gesture, qos.COMMAND)
        # Four samples in five are never drawn, so they are not decoded.
        self.create_subscription(Imu, "myo/imu", self._on_imu, qos.COMMAND, raw=True)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(MARKERS_PERIOD_S, self._publish_markers, clock=steady)
        self.create_timer(PATH_PERIOD_S, self._publish_path, clock=steady)

    def _on_odometry(self, message: Odometry) -> None:
        p, q = message.pose.pose.position, message.pose.pose.orientation
        pose = scene.Pose((p.x, p.y, p.z), (q.x, q.y, q.z, q.w))
        self._scene.move_drone(time.monotonic(), to_seconds(message.header.stamp), pose)

    def _on_state(self, message: SupervisorState) -> None:
        state = scene.State(
            message.state, message.command or message.reason, message.detail, message.suspended
        )
        self._scene.state.put(time.monotonic(), state)

    def _on_gesture(self, message: Gesture) -> None:
        self._scene.gesture.put(
            time.monotonic(), scene.Gesture(message.gesture, message.confidence, message.fault)
        )

    def _on_imu(self, data: bytes) -> None:
        self._imu = data

    def _publish_markers(self) -> None:
        now, imu, self._imu = time.monotonic(), self._imu, b""
        if not self._markers.get_subscription_count():
            return
        if imu:
            q = deserialize_message(imu, Imu).orientation
            self._scene.turn_arm(now, (q.x, q.y, q.z, q.w))
        self._markers.publish(MarkerArray(markers=[_marker(shape) for shape in self._scene.shapes(now)]))

    def _publish_path(self) -> None:
        path = list(self._scene.path)
        if path == list(self._drawn) or not self._path.get_subscription_count():
            return
        self._drawn = {each: self._drawn.get(each) or _stamped(*each) for each in path}
        self._path.publish(Path(header=header(path[-1][0], FRAME), poses=list(self._drawn.values())))


def _marker(shape: scene.Shape) -> Marker:
    kind = TYPES[shape.kind]
    # A zero stamp is good on any clock.
    marker = Marker(header=Header(frame_id=FRAME), ns=shape.group, id=kind, type=kind, lifetime=LIFETIME)
    _place(marker.pose, shape.pose)
    marker.scale.x, marker.scale.y, marker.scale.z = shape.size
    marker.color.r, marker.color.g, marker.color.b, marker.color.a = *shape.colour, 1.0
    marker.text = shape.text
    return marker


def _stamped(stamp: float, pose: scene.Pose) -> PoseStamped:
    message = PoseStamped(header=header(stamp, FRAME))
    _place(message.pose, pose)
    return message


def _place(message: Pose, pose: scene.Pose) -> None:
    p, q = message.position, message.orientation
    (p.x, p.y, p.z), (q.x, q.y, q.z, q.w) = pose


def main() -> int:
    return run(Markers)
