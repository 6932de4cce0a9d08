"""The ways in which a stream of messages goes wrong. Each message is a `Stream`, or else `Stamped`."""

import copy
import itertools
import math
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from heed._virtual.world import Spoiler, Stamped
from heed_node.vocabulary import MOVEMENTS
from signal_sync.streams import EMG_CHANNELS, IMU_CHANNELS, Stream

SLOW_SHARE = 4  # one message in so many gets through
DELAY_S = 0.6
FLAP_S = 0.5  # off for this long, then on for as long
RELAPSE_S, RELAPSE_EVERY_S = 0.7, 5.0
# What random bytes decode to.
EMG_RANGE, EEG_RANGE = (-128, 128), (0, 8400)
IMU_RANGES = np.array([2] * 4 + [35] * 3 + [157] * 3)

Draw = Callable[[Any, Any, Any], np.ndarray]  # the lowest, the highest and the shape


def spoiler(fault: str, last: Any, clock: Callable[[], float]) -> Spoiler:
    """`last` is the last good message."""
    started, count, rng = clock(), itertools.count(1), np.random.default_rng(0)

    def only_when(passes: Callable[[float], object]) -> Spoiler:
        return lambda message: [message] if passes(clock() - started) else []

    spoilers: dict[str, Spoiler] = {
        "off": lambda _: [],
        "stuck": _stuck_at(last),
        "garbage": lambda message: [_overwritten(message, rng.uniform, rng)],
        "not_finite": lambda message: [_overwritten(message, _not_finite, rng)],
        "slow": lambda message: [] if next(count) % SLOW_SHARE else [message],
        "delayed": _delaying(clock),
        "dropout": only_when(lambda elapsed: elapsed > FLAP_S),
        "intermittent": only_when(lambda elapsed: elapsed // FLAP_S % 2),
        "recurring": only_when(lambda elapsed: elapsed % RELAPSE_EVERY_S > RELAPSE_S),
    }
    return spoilers[fault]


def _stuck_at(last: Any) -> Spoiler:
    """Stamps stay fresh. A whole packet of samples repeats, which is harder to see than a flat line."""
    if isinstance(last, Stamped):
        return lambda message: [Stamped(message.stamp, last.value)]
    samples = itertools.cycle(last.values)
    return lambda chunk: [replace(chunk, values=np.array(list(itertools.islice(samples, len(chunk)))))]


def _delaying(clock: Callable[[], float]) -> Spoiler:
    queue: deque[tuple[float, Any]] = deque()

    def spoil(message: Any) -> Iterable[Any]:
        now = clock()
        queue.append((now + DELAY_S, message))
        return [queue.popleft()[1] for due, _ in list(queue) if due <= now]

    return spoil


def _not_finite(_low: object, _high: object, shape: Any) -> np.ndarray:
    return np.resize([math.nan, math.inf, -math.inf], shape)


def _overwritten(message: Any, draw: Draw, rng: np.random.Generator) -> Any:
    """Decisions are spoilt in the dangerous direction: always a movement, and never a distraction."""
    if isinstance(message, Stream):
        ranges = {EMG_CHANNELS: EMG_RANGE, IMU_CHANNELS: (-IMU_RANGES, IMU_RANGES)}
        values = draw(*ranges.get(message.channels, EEG_RANGE), message.values.shape)
        return replace(message, values=values.astype(np.float32))
    decision = copy.copy(message.value)
    if hasattr(decision, "gesture"):
        name, shares = str(rng.choice(list(MOVEMENTS))), draw(0, 1, len(MOVEMENTS)).tolist()
        changes = {"gesture": name, "command": name, "probabilities": shares, "confidence": shares[0]}
    else:
        changes = {"distracted": False, "score": float(draw(-100, 100, 1)[0])}
    for field, value in changes.items():
        object.__setattr__(decision, field, value)  # be it a ROS message or a frozen dataclass
    return Stamped(message.stamp, decision)
