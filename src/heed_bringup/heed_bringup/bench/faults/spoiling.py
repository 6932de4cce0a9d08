"""A relay in the middle of a topic, and the ways in which it spoils the stream."""

import array
import copy
import itertools
import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from gesture_msgs.msg import Distraction, Eeg, Emg, Gesture
from sensor_msgs.msg import Image, Imu

from heed_node import qos
from heed_node.probe import Probe
from heed_node.stamps import to_seconds
from heed_node.vocabulary import MOVEMENTS
from signal_sync.messages import imu_messages
from signal_sync.streams import IMU_CHANNELS, Stream

# Each stream's type, topic and publisher.
STREAMS = {
    "emg": (Emg, "myo/emg", "sim_pilot"),
    "imu": (Imu, "myo/imu", "sim_pilot"),
    "eeg": (Eeg, "emotiv/eeg", "sim_pilot"),
    "eye": (Image, "eye/image_raw", "sim_pilot"),
    "gesture": (Gesture, "intent/gesture", "gesture_classifier"),
    "distraction": (Distraction, "intent/distraction", "distraction_detector"),
}
SLOW_SHARE = 4  # one message in so many gets through
DELAY_S = 0.6
FLAP_S = 0.5  # off for this long, then on for as long
# What random bytes decode to.
RANGES = {Emg: (-128, 128), Eeg: (0, 8400)}
IMU_RANGES = np.array([2] * 4 + [35] * 3 + [157] * 3)

Spoiler = Callable[[Any], Sequence[Any]]  # a message goes in, and those to pass on come out


class Relay:
    def __init__(self, probe: Probe, stream: str) -> None:
        kind, topic, self.source = STREAMS[stream]
        self.remappings = {topic: f"unspoilt/{topic}"}  # for the source
        self._last = kind()
        self.mend()
        self._publisher = probe.node.create_publisher(kind, topic, qos.STREAM)
        probe.watch(kind, self.remappings[topic], self._pass_on)

    def spoil(self, fault: str) -> None:
        self._spoiler = spoiler(fault, self._last)

    def mend(self) -> None:
        self._spoiler = lambda message: [message]

    def _pass_on(self, message: Any) -> None:
        self._last = message
        for outgoing in self._spoiler(message):
            self._publisher.publish(outgoing)


def spoiler(fault: str, last: Any) -> Spoiler:
    started, count, rng = time.monotonic(), itertools.count(1), np.random.default_rng(0)
    spoilers: dict[str, Spoiler] = {
        "off": lambda _: [],
        "stuck": _stuck_at(last),
        "garbage": lambda message: [_overwritten(message, rng.uniform, rng)],
        "not_finite": lambda message: [_overwritten(message, _not_finite, rng)],
        "slow": lambda message: [] if next(count) % SLOW_SHARE else [message],
        "delayed": _delaying(),
        "dropout": lambda message: [message] if time.monotonic() - started > FLAP_S else [],
        "intermittent": lambda message: [message] if (time.monotonic() - started) // FLAP_S % 2 else [],
    }
    return spoilers[fault]


def _stuck_at(last: Any) -> Spoiler:
    """Stamps stay fresh. A whole packet of samples repeats, which is harder to see than a flat line."""
    values = itertools.cycle(last.data if type(last) in RANGES else ())

    def spoil(message: Any) -> Sequence[Any]:
        if type(message) in RANGES:
            message.data = array.array("f", itertools.islice(values, len(message.data)))
            return [message]
        repeated = copy.copy(last)
        repeated.header = message.header
        return [repeated]

    return spoil


def _delaying() -> Spoiler:
    queue: deque[tuple[float, Any]] = deque()

    def spoil(message: Any) -> Sequence[Any]:
        now = time.monotonic()
        queue.append((now + DELAY_S, message))
        return [queue.popleft()[1] for due, _ in list(queue) if due <= now]

    return spoil


def _not_finite(_low: object, _high: object, count: int) -> np.ndarray:
    return np.resize([math.nan, math.inf, -math.inf], count)


def _overwritten(message: Any, draw: Callable[[Any, Any, int], np.ndarray], rng: np.random.Generator) -> Any:
    """Decisions are spoilt in the dangerous direction: always a movement, and never a distraction."""
    if type(message) in RANGES:
        message.data = array.array("f", draw(*RANGES[type(message)], len(message.data)))
    elif isinstance(message, Imu):
        times, sample = np.array([to_seconds(message.header.stamp)]), draw(-IMU_RANGES, IMU_RANGES, 10)
        return next(imu_messages(Stream(times, sample[None], IMU_CHANNELS, 0.0)))
    elif isinstance(message, Gesture):
        message.gesture = message.command = str(rng.choice(list(MOVEMENTS)))
        message.probabilities = array.array("f", draw(0, 1, len(message.labels)))
        message.confidence = float(draw(0, 1, 1)[0])
    else:
        message.distracted, message.score = False, float(draw(-100, 100, 1)[0])
    return message
