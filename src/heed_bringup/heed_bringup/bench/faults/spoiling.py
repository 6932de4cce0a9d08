"""A relay in the middle of a topic, which spoils the stream as the virtual rig would."""

import copy
import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from gesture_msgs.msg import Distraction, Eeg, Emg, Gesture
from sensor_msgs.msg import Image, Imu

from heed._virtual.spoiling import spoiler
from heed._virtual.world import Spoiler, Stamped
from heed_bringup.bench.faults.cases import TOPICS
from heed_node import qos
from heed_node.probe import Probe
from heed_node.stamps import header, to_seconds
from signal_sync import messages


def _stamped(message: Any) -> Stamped:
    return Stamped(to_seconds(message.header.stamp), message)


def _restamped(stamped: Stamped) -> Any:
    message = copy.copy(stamped.value)
    message.header = header(stamped.stamp, message.header.frame_id)
    return message


class Tap(NamedTuple):
    kind: Any
    source: str  # the node that publishes it
    decode: Callable[[Any], Any] = _stamped
    encode: Callable[[Any], Any] = _restamped


TAPS: Mapping[str, Tap] = {
    "emg": Tap(Emg, "sim_pilot", messages.emg_stream, messages.emg_message),
    "imu": Tap(Imu, "sim_pilot", messages.imu_stream, lambda chunk: next(messages.imu_messages(chunk))),
    "eeg": Tap(Eeg, "sim_pilot", messages.eeg_stream, messages.eeg_message),
    "eye": Tap(Image, "sim_pilot"),
    "gesture": Tap(Gesture, "gesture_classifier"),
    "distraction": Tap(Distraction, "distraction_detector"),
}


class Relay:
    def __init__(self, probe: Probe, stream: str) -> None:
        self._tap, topic = TAPS[stream], TOPICS[stream]
        self.source, self.remappings = self._tap.source, {topic: f"unspoilt/{topic}"}
        self._last: Any = None
        self._spoiler: Spoiler | None = None
        self._publisher = probe.node.create_publisher(self._tap.kind, topic, qos.STREAM)
        probe.watch(self._tap.kind, self.remappings[topic], self._pass_on)

    def spoil(self, fault: str) -> None:
        self._spoiler = spoiler(fault, self._tap.decode(self._last), time.monotonic)

    def mend(self) -> None:
        self._spoiler = None

    def _pass_on(self, message: Any) -> None:
        self._last, spoil = message, self._spoiler
        for outgoing in map(self._tap.encode, spoil(self._tap.decode(message))) if spoil else [message]:
            self._publisher.publish(outgoing)
