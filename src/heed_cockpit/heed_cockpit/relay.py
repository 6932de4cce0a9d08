"""Between the graph and the page: topics go one way, keys and buttons the other."""

import math
import queue
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from geometry_msgs.msg import TwistStamped
from gesture_msgs.msg import (
    Concentration,
    Contact,
    Distraction,
    DroneStatus,
    Emg,
    GazePoint,
    Gesture,
    SupervisorState,
    TaskChange,
)
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState, Image
from std_srvs.srv import Trigger

from heed_cockpit.connection import BUTTONS
from heed_cockpit.instruments import Instruments
from heed_cockpit.keyboard import Stick
from heed_cockpit.video import to_jpeg
from heed_node import qos
from heed_node.errors import HeedError
from heed_node.node import HeedNode
from heed_node.stamps import header
from signal_sync.messages import emg_stream

# The page's name for a reading: its type, its topic and its QoS. Of most, only the newest matters.
READINGS = {
    "supervisor": (SupervisorState, "supervisor/state", qos.STATE),
    "drone": (DroneStatus, "tello/status", qos.STATE),
    "gesture": (Gesture, "intent/gesture", qos.COMMAND),
    "distraction": (Distraction, "intent/distraction", qos.COMMAND),
    "concentration": (Concentration, "intent/concentration", qos.COMMAND),
    "task_change": (TaskChange, "intent/task_change", qos.COMMAND),
    "gaze": (GazePoint, "gaze/point", qos.COMMAND),
    "contact": (Contact, "emotiv/contact", qos.COMMAND),
    "drone_battery": (BatteryState, "tello/battery", qos.COMMAND),
    "armband_battery": (BatteryState, "myo/battery", qos.COMMAND),
    "headset_battery": (BatteryState, "emotiv/battery", qos.COMMAND),
}
LISTS_SHOWN = ("failed_checks", "channels", "level")


class Relay:
    """The page's desk in flight. It subscribes to nothing while no page is open."""

    def __init__(self, node: HeedNode) -> None:
        self._node = node
        self._instruments = Instruments()
        self._frame: tuple[float, Image] | None = None
        self._subscriptions: list[Any] = []
        self._chores: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._wake = node.create_guard_condition(self._do_chores)
        self._clients = {name: node.create_client(Trigger, f"supervisor/{name}") for name in BUTTONS}
        self._teleop = node.create_publisher(TwistStamped, "teleop/cmd_vel", qos.COMMAND)

    def snapshot(self, now: float) -> dict[str, Any]:
        return self._instruments.snapshot(now)

    def picture(self, newer_than: float) -> bytes | None:
        if self._frame is None or self._frame[0] <= newer_than:
            return None
        image = self._frame[1]
        return to_jpeg(image.data, image.encoding, image.width, image.height, image.step)

    def steer(self, stick: Stick) -> None:
        command = TwistStamped(header=header(self._node.now(), "base_link"))
        linear = command.twist.linear
        linear.x, linear.y, linear.z, command.twist.angular.z = stick
        self._teleop.publish(command)

    def press(self, button: str) -> None:
        self._later(partial(self._call, button))

    def answer(self, action: str, subjects: tuple[str, ...]) -> None:
        """In flight there is no question to answer."""

    def attend(self, pages: int) -> None:
        self._later(self._subscribe if pages else self._unsubscribe)

    def _later(self, chore: Callable[[], None]) -> None:
        """Have the executor's thread do this: only it may change what it waits on."""
        self._chores.put(chore)
        self._wake.trigger()

    def _do_chores(self) -> None:
        while not self._chores.empty():
            self._chores.get()()

    def _call(self, button: str) -> None:
        def show(success: bool, message: str) -> None:
            reply = {"button": button, "success": success, "message": message}
            self._instruments.note("reply", time.monotonic(), lambda: reply)

        # A request that waited for the service could take off long after the press.
        if not self._clients[button].service_is_ready():
            show(False, "The supervisor is not running.")
            return
        future = self._clients[button].call_async(Trigger.Request())
        future.add_done_callback(lambda done: show(done.result().success, done.result().message))

    def _subscribe(self) -> None:
        if self._subscriptions:
            return
        subscribe = self._node.create_subscription
        self._subscriptions = [
            subscribe(Emg, "myo/emg", self._on_muscle, qos.STREAM),
            subscribe(Odometry, "tello/odom", self._on_odometry, qos.COMMAND),
            subscribe(Image, "tello/image_raw", self._on_image, qos.COMMAND),
        ]
        for name, (kind, topic, profile) in READINGS.items():
            self._subscriptions.append(subscribe(kind, topic, partial(self._on_reading, name), profile))

    def _unsubscribe(self) -> None:
        while self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.pop())
        self._frame = None

    def _on_reading(self, name: str, message: Any) -> None:
        self._instruments.note(name, time.monotonic(), partial(_plain, message))

    def _on_muscle(self, message: Emg) -> None:
        try:
            self._instruments.note_muscle(time.monotonic(), emg_stream(message))
        except HeedError as error:
            self._node.get_logger().warning(f"myo/emg: {error}", throttle_duration_sec=10)

    def _on_odometry(self, message: Odometry) -> None:
        at, q = message.pose.pose.position, message.pose.pose.orientation
        yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y * q.y + q.z * q.z))
        self._instruments.note_position(time.monotonic(), at.x, at.y, at.z, yaw)

    def _on_image(self, message: Image) -> None:
        self._frame = time.monotonic(), message


def _plain(message: Any) -> dict[str, Any]:
    fields = {name: getattr(message, name) for name in message.get_fields_and_field_types()}
    lists = {name: list(fields[name]) for name in LISTS_SHOWN if name in fields}
    return {name: value for name, value in fields.items() if isinstance(value, str | int | float)} | lists
