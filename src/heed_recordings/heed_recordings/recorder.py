"""The recorder node: every topic of one rig, into a rosbag2 bag."""

import importlib
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from std_msgs.msg import String

from heed_node import qos
from heed_node._polling import Polled, waiting
from heed_node.diagnostics import publish_diagnostics
from heed_node.health import Level
from heed_node.node import HeedNode, run
from heed_node.schema import setting
from heed_recordings import video
from heed_recordings.bags import _PILOT_TOPIC
from heed_recordings.bags.definitions import installed_definition
from heed_recordings.bags.writer import offered_qos
from heed_recordings.journal import Journal, Message, new_bag_path

PERIOD_S = 0.25
QUEUE_DEPTH, VIDEO_QUEUE_DEPTH = 1000, 15
# The first word of each topic that belongs to a rig.
RIG_TOPICS = {
    *("myo", "emotiv", "eye", "gaze", "sync", "intent", "supervisor", "teleop", "joy"),
    *("cmd_vel", "tello", "cue", "sim", "player"),
}
GLOBAL_TOPICS = {"/diagnostics", "/rosout", "/tf", "/tf_static"}
# Subscribed before they have a publisher, so that not even their first message is missed.
FROM_THE_START = {
    "myo/emg": "gesture_msgs/msg/Emg",
    "myo/imu": "sensor_msgs/msg/Imu",
    "emotiv/eeg": "gesture_msgs/msg/Eeg",
    "cue": "gesture_msgs/msg/Cue",
}


@dataclass(frozen=True)
class Settings:
    path: str = setting("", "The bag's folder, which must be new. Empty for one in the user's data folder.")
    video: bool = setting(False, "Record image topics too, as JPEG.")
    pilot: str = setting("", "Whose profile flies, for the report.")


class Recorder(HeedNode):
    def __init__(self) -> None:
        super().__init__("recorder")
        self._settings = self.read_settings(Settings)
        self._journal = Journal(
            Path(self._settings.path).expanduser() if self._settings.path else new_bag_path()
        )
        self.get_logger().info(f"Recording to {self._journal.path}")
        self._polled = Polled()
        self._taps: dict[str, tuple[Subscription, str]] = {}
        self._passed_over: set[str] = set()
        for topic, kind in FROM_THE_START.items():
            self._subscribe(self.resolve_topic_name(topic), kind, reliable=True, latched=False)
        self.create_publisher(String, "recorder/path", qos.STATE).publish(
            String(data=str(self._journal.path.absolute()).encode(errors="replace").decode())
        )
        if self._settings.pilot:
            self.create_publisher(String, _PILOT_TOPIC, qos.STATE).publish(String(data=self._settings.pilot))
            self._subscribe(self.resolve_topic_name(_PILOT_TOPIC), "std_msgs/msg/String", True, latched=True)
        self.create_timer(PERIOD_S, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))
        publish_diagnostics(self, "", lambda: {"bag": self._journal.health})

    def stop(self) -> None:
        if self._journal.is_open:
            self._write()
            self._journal.close()
            self._report_trouble()

    def _tick(self) -> None:
        if self._journal.is_open:
            self._discover()
            self._write()
            self._report_trouble()

    def _write(self) -> None:
        self._journal.write([message for topic in self._taps for message in self._take(topic)])

    def _report_trouble(self) -> None:
        if self._journal.health.level == Level.ERROR:
            self.get_logger().error(self._journal.health.message)
            for subscription, _ in self._taps.values():
                self.destroy_subscription(subscription)

    def _take(self, topic: str) -> Iterator[Message]:
        subscription, kind = self._taps[topic]
        reliable = subscription.qos_profile.reliability == ReliabilityPolicy.RELIABLE
        latched = subscription.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL
        offered = offered_qos(reliable=reliable, latched=latched)
        wall, clock = time.time_ns(), self.get_clock()
        shift = clock.now().nanoseconds - wall if clock.ros_time_is_active else 0
        for data, received in waiting(subscription):
            message = Message((received or wall) + shift, topic, kind, offered, data)
            yield video.compressed(message) if kind == video.IMAGE else message

    def _discover(self) -> None:
        for topic, (kind, *_) in self.get_topic_names_and_types():
            if topic in self._taps or topic in self._passed_over:
                continue
            if not self._is_wanted(topic, kind):
                self._passed_over.add(topic)
            elif offers := [info.qos_profile for info in self.get_publishers_info_by_topic(topic)]:
                reliable = all(offer.reliability == ReliabilityPolicy.RELIABLE for offer in offers)
                latched = all(offer.durability == DurabilityPolicy.TRANSIENT_LOCAL for offer in offers)
                self._subscribe(topic, kind, reliable, latched)

    def _is_wanted(self, topic: str, kind: str) -> bool:
        relative = topic.removeprefix(self.get_namespace().rstrip("/") + "/")
        is_ours = topic in GLOBAL_TOPICS or relative.partition("/")[0] in RIG_TOPICS
        # An image that is already compressed would be a second copy of the raw one.
        return is_ours and kind != video.COMPRESSED and (self._settings.video or kind != video.IMAGE)

    def _subscribe(self, topic: str, kind: str, reliable: bool, latched: bool) -> None:
        profile = QoSProfile(
            depth=VIDEO_QUEUE_DEPTH if kind == video.IMAGE else QUEUE_DEPTH,
            reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
            durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
        )
        try:
            installed = message_type(kind)
            installed_definition(kind)
        except (ImportError, AttributeError, LookupError):
            self.get_logger().warning(f"{topic} is not recorded: its type, {kind}, is not installed.")
            self._passed_over.add(topic)
            return
        subscription = self.create_subscription(
            installed, topic, lambda _: None, profile, callback_group=self._polled, raw=True
        )
        self._taps[topic] = subscription, kind


def message_type(kind: str) -> Any:
    module, _, name = kind.replace("/", ".").rpartition(".")
    return getattr(importlib.import_module(module), name)


def main() -> int:
    return run(Recorder)
