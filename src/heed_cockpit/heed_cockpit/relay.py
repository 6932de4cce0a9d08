"""Between the graph and the page: topics go one way, keys and buttons the other."""

import math
import queue
import re
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from geometry_msgs.msg import Pose, PoseStamped, TwistStamped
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
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import BatteryState, CompressedImage, Image
from std_msgs.msg import String
from std_srvs.srv import Trigger

from heed_cockpit._logbook import Logbook
from heed_cockpit._practice import Practice
from heed_cockpit._reel import Reel
from heed_cockpit._taps import Tap, Taps
from heed_cockpit.connection import BUTTONS
from heed_cockpit.instruments import Instruments
from heed_cockpit.keyboard import Stick
from heed_cockpit.video import to_jpeg
from heed_node import qos
from heed_node._sayings import CAUSES, FORMING_S, NOT_SIGNS, UNKNOWN_GESTURE
from heed_node.errors import HeedError
from heed_node.node import HeedNode
from heed_node.stamps import header, to_seconds
from heed_node.vocabulary import UNKNOWN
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
_HISTORY = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_CHECK_NAME = re.compile(r"\[\w+\] ")  # in the supervisor's refusals, for programs
_FRAMES, _PICTURES = "tello/h264", "tello/image_raw"
_COURSE = "course"  # the page's answer that opens or leaves the practice course
_TEND_S = 0.5
_UNWATCHED_S = 3.0  # a page that has not asked for this long shows nothing new


class Relay:
    """The page's desk in flight. While no page is open, it follows only the course of the flight."""

    def __init__(self, node: HeedNode, *, pilot: str = "", replay: bool = False) -> None:
        self._node = node
        self._instruments, self._logbook, self._reel = Instruments(), Logbook(), Reel()
        self._practice = Practice(pilot)
        self._rig = {"pilot": pilot, "replay": replay, "simulated": False, "recording": ""}
        self._ending: dict[str, Any] | None = None
        self._frame: tuple[float, Image] | None = None
        self._pages = 0
        self._viewers: dict[object, float] = {}  # when each page in view last asked
        self._video_asked: dict[str, float] = {}  # by topic
        self._known_at: dict[str, float] = {}  # when each reading was last anything but an unknown gesture
        self._chores: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._wake = node.create_guard_condition(self._do_chores)
        self._clients = {name: node.create_client(Trigger, f"supervisor/{name}") for name in BUTTONS}
        self._teleop = node.create_publisher(TwistStamped, "teleop/cmd_vel", qos.COMMAND)
        self._taps = Taps(node)
        self._later(self._tend)
        self._timer = node.create_timer(_TEND_S, self._tend)

    def snapshot(self, now: float) -> dict[str, Any]:
        with self._taps.lock:
            self._taps.read()
            readings = self._instruments.snapshot(now) | self._practice.snapshot(now)
            return {**readings, "rig": dict(self._rig), "ending": self._ending}

    def picture(self, newer_than: float) -> bytes | None:
        self._video_asked[_PICTURES] = time.monotonic()
        if (frame := self._frame) is None or frame[0] <= newer_than:
            return None
        image = frame[1]
        return to_jpeg(image.data, image.encoding, image.width, image.height, image.step)

    def frames(self, place: int) -> tuple[int, list[bytes]] | None:
        """The video for a browser to decode. None where there are only pictures to be had."""
        if not self._node.count_publishers(_FRAMES):
            return None
        self._video_asked[_FRAMES] = time.monotonic()
        with self._taps.lock:
            return self._reel.since(place)

    def view(self, page: object, visible: bool) -> None:
        if visible:
            self._viewers[page] = time.monotonic()
        else:
            self._viewers.pop(page, None)

    def steer(self, stick: Stick) -> None:
        command = TwistStamped(header=header(self._node.now(), "base_link"))
        linear = command.twist.linear
        linear.x, linear.y, linear.z, command.twist.angular.z = stick
        self._teleop.publish(command)

    def press(self, button: str) -> None:
        self._later(partial(self._call, button))

    def answer(self, action: str, subjects: tuple[str, ...]) -> None:
        if action == _COURSE:
            with self._taps.lock:
                self._taps.read()
                self._practice.set_open("open" in subjects)
            self._later(self._tend)

    def attend(self, pages: int) -> None:
        self._pages = pages
        self._later(self._tend)

    @property
    def _watched(self) -> bool:
        return any(time.monotonic() - asked < _UNWATCHED_S for asked in self._viewers.copy().values())

    def _see_the_end(self, patience: float) -> None:
        """Stay with a drone that is coming down, and then have the last word for the page."""
        deadline = time.monotonic() + patience
        self._taps.read()
        while self._pages and self._logbook.is_coming_down(time.monotonic()) and time.monotonic() < deadline:
            time.sleep(_TEND_S / 5)
            self._taps.read()
        with self._taps.lock:
            self._practice.set_open(False)
            self._practice.file()
            self._ending = self._logbook.ending()
            self._ending["lines"] += self._practice.summary()

    def _later(self, chore: Callable[[], None]) -> None:
        """Have the executor's thread do this: only it may change what it waits on."""
        self._chores.put(chore)
        self._wake.trigger()

    def _do_chores(self) -> None:
        while not self._chores.empty():
            self._chores.get()()

    def _call(self, button: str) -> None:
        def show(success: bool | None, message: str) -> None:
            reply = {"button": button, "success": success, "message": _CHECK_NAME.sub("", message)}
            self._instruments.note("reply", time.monotonic(), lambda: reply)

        # A request that waited for the service could take off long after the press.
        if not self._clients[button].service_is_ready():
            show(False, "The supervisor is not running.")
            return
        show(None, "The supervisor has not answered.")
        future = self._clients[button].call_async(Trigger.Request())
        future.add_done_callback(lambda done: show(done.result().success, done.result().message))

    def _tend(self) -> None:
        wanted = self._wanted_taps()
        with self._taps.lock:
            self._taps.read()
            self._taps.keep_open(wanted)
            if _PICTURES not in wanted:
                self._frame = None
            if _FRAMES not in wanted:
                self._reel.clear()
            # Once a replay or a simulation, always one: its node may leave before the page does.
            for mark, topic in (("simulated", "sim/pilot"), ("replay", "player/origin")):
                self._rig[mark] = self._rig[mark] or bool(self._node.count_publishers(topic))
            self._practice.on_rig(bool(self._rig["simulated"]), bool(self._rig["replay"]))
        self._practice.file()

    def _wanted_taps(self) -> dict[str, Tap]:
        taps = {
            "supervisor/state": Tap(SupervisorState, _HISTORY, self._on_state),
            "tello/status": Tap(DroneStatus, _HISTORY, self._on_status),
            "tello/odom": Tap(Odometry, qos.STREAM, self._on_odometry),
            "recorder/path": Tap(String, qos.STATE, lambda _, path: self._rig.update(recording=path.data)),
        }
        if self._practice.is_open:
            taps["sim/pose"] = Tap(PoseStamped, qos.STREAM, self._on_true_pose)
        if not self._pages:
            return taps
        taps["myo/emg"] = Tap(Emg, qos.STREAM, self._on_muscle)
        taps["intent/gesture"] = Tap(Gesture, qos.STREAM, self._on_gesture)
        taps["intent/distraction"] = Tap(Distraction, qos.COMMAND, self._on_distraction)
        for name, (kind, topic, profile) in READINGS.items():
            taps.setdefault(topic, Tap(kind, profile, partial(self._on_reading, name)))
        video = {
            _FRAMES: Tap(CompressedImage, qos.STREAM, self._on_frame),
            _PICTURES: Tap(Image, qos.COMMAND, self._on_image),
        }
        for topic, asked in self._video_asked.copy().items():
            if time.monotonic() - asked < _UNWATCHED_S:
                taps[topic] = video[topic]
        return taps

    def _on_reading(self, name: str, arrival: float, message: Any, **more: object) -> None:
        self._instruments.note(name, arrival, lambda: _plain(message) | more)

    def _is_forming(self, name: str, arrival: float, unknown: bool) -> bool:
        if not unknown or name not in self._known_at:
            self._known_at[name] = arrival
        return unknown and arrival - self._known_at[name] < FORMING_S

    def _on_state(self, arrival: float, state: SupervisorState) -> None:
        self._logbook.on_state(arrival, state)
        self._practice.on_state(state.state, state.mode)
        forming = self._is_forming("supervisor", arrival, state.reason == UNKNOWN_GESTURE)
        self._on_reading(
            "supervisor", arrival, state, forming=forming, reason=CAUSES.get(state.detail, state.reason)
        )

    def _on_status(self, arrival: float, status: DroneStatus) -> None:
        self._logbook.on_status(arrival, status)
        self._practice.on_drone(status.real)
        self._on_reading("drone", arrival, status)

    def _on_gesture(self, arrival: float, gesture: Gesture) -> None:
        forming = self._is_forming("gesture", arrival, gesture.command == UNKNOWN)
        self._on_reading("gesture", arrival, gesture, forming=forming)

    def _on_distraction(self, arrival: float, verdict: Distraction) -> None:
        self._on_reading(
            "distraction", arrival, verdict, judged=not verdict.fault and verdict.sign not in NOT_SIGNS
        )

    def _on_muscle(self, arrival: float, message: Emg) -> None:
        try:
            self._instruments.note_muscle(arrival, emg_stream(message))
        except HeedError as error:
            self._node.get_logger().warning(f"myo/emg: {error}", throttle_duration_sec=10)

    def _on_odometry(self, arrival: float, message: Odometry) -> None:
        at = message.pose.pose.position
        self._instruments.note_position(arrival, at.x, at.y, at.z, _yaw(message.pose.pose))

    def _on_true_pose(self, arrival: float, message: PoseStamped) -> None:
        at, stamp = message.pose.position, to_seconds(message.header.stamp)
        self._practice.on_pose(arrival, stamp, (at.x, at.y, at.z), _yaw(message.pose))

    def _on_frame(self, _arrival: float, frame: CompressedImage) -> None:
        self._reel.add(bytes(frame.data), key=frame.format.endswith("key"))

    def _on_image(self, _arrival: float, message: Image) -> None:
        self._frame = time.monotonic(), message


def _yaw(pose: Pose) -> float:
    q = pose.orientation
    return math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y * q.y + q.z * q.z))


def _plain(message: Any) -> dict[str, Any]:
    fields = {name: getattr(message, name) for name in message.get_fields_and_field_types()}
    lists = {name: list(fields[name]) for name in LISTS_SHOWN if name in fields}
    return {name: value for name, value in fields.items() if isinstance(value, str | int | float)} | lists
