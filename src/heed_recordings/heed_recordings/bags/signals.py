"""A bag's sensor topics and cues as a recording."""

import dataclasses
import logging
import re
from array import array
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from heed_recordings import _channels, _devices, _orientation, _physics, limits, timing
from heed_recordings.bags.cues import labels_from_cues
from heed_recordings.bags.reader import NANOSECONDS, Bag, Entry, open_bag
from heed_recordings.bags.topics import EMG_TYPE, OWN_IMU, Chosen, choose_topics
from heed_recordings.hints import NO_HINTS, Hints
from signal_sync.aligner import RESTART_S
from signal_sync.streams import EEG, EMG, EMG_CHANNELS, IMU, IMU_CHANNELS, MMG, Recording, Stream

SAME_CLOCK_S = 1.0
MYO_IMU_RATE = 50.0
_ROS_MYO = re.compile(r"(ros_myo\w*|myo_raw)/")  # in the type of its EMG, or in its topics

logger = logging.getLogger(__name__)


class Samples:
    """One topic's samples, kept compactly as they are read."""

    def __init__(self, where: str) -> None:
        self.where = where
        self.layout: tuple[str, tuple[str, ...], float] | None = None  # stream, channels, rate
        self._stamps, self._values = array("q"), array("f")

    def add(self, layout: tuple[str, tuple[str, ...], float], stamps: list[int], values: Any) -> None:
        self.layout = self.layout or layout
        if layout != self.layout:
            raise HeedError(f"{self.where}: changes its channels or rate part of the way. Split the bag.")
        if not layout[1] or len(values) != len(stamps) * len(layout[1]):
            raise HeedError(
                f"{self.where}: a message has {len(values)} values, where {len(stamps)} x {len(layout[1])} "
                "are expected. Choose another topic."
            )
        self._stamps.extend(stamps)
        self._values.frombytes(np.asarray(values, np.float32).tobytes())
        limits.check_shape(self.where, len(self._stamps), len(layout[1]))

    def stream(self, arrival_times: bool, hints: Hints = NO_HINTS, order: str = "") -> dict[str, Stream]:
        """Empty if there are no samples. A rate of 0 in the layout is worked out from the times."""
        if not (self.layout and self._stamps):
            return {}
        name, channels, rate = self.layout
        times = _seconds(np.frombuffer(self._stamps, np.int64))
        latest = np.maximum.accumulate(times)
        if (back := latest - times > RESTART_S).any():
            raise HeedError(
                f"{self.where}: time runs backwards {latest[back.argmax()] - times[0]:.3f} s in. "
                "Split the bag there."
            )
        values = np.frombuffer(self._values, np.float32).reshape(len(times), -1)
        if name == IMU and len(times) < timing.BURST_SAMPLES:
            rate = MYO_IMU_RATE
            latest = timing.spread(latest, rate) if arrival_times else latest
        elif arrival_times:
            is_myo = _devices.could_be_myo(values) if name == EMG else "myo" in self.where.split()[-1].lower()
            device = (_devices.MYO if name == EMG else _devices.MYO_IMU) if is_myo else _devices.UNKNOWN
            own = dataclasses.replace(hints, rate=None, trusting=True) if name == IMU else hints
            latest, rate = timing.clocked(latest, self.where, dataclasses.replace(device, arrivals=True), own)
        elif hints.rate and name != IMU:
            raise HeedError(f"{self.where}: has its own rate and stamps. Leave out --rate.")
        rate = rate or timing.nominal_rate(latest, self.where)
        limits.check_rate(self.where, rate)
        stream = Stream(latest, values, channels, rate)
        # Like the sync node, pass over samples that come twice or out of turn.
        advancing = np.diff(latest, prepend=-np.inf) > 0
        if not advancing.all():
            logger.info(
                "%s: not read: samples that came twice or out of turn: %d.", self.where, (~advancing).sum()
            )
            stream = stream[advancing]
        return {name: _physics.checked(name, stream, (), self.where, hints, order)}


def read_bag(
    path: Path, *, labels: bool, emg_topic: str, imu_topic: str, hints: Hints = NO_HINTS
) -> Recording:
    try:
        with np.errstate(over="ignore"):  # a damaged number becomes infinite, which is a fault
            return _read(path, labels, emg_topic, imu_topic, hints)
    except AttributeError as error:
        raise HeedError(
            f"{path}: defines a message type of Heed's without its field '{error.name}'. "
            "Export the signals as CSV with the software that recorded them."
        ) from error


def _read(path: Path, labels: bool, emg_topic: str, imu_topic: str, hints: Hints) -> Recording:
    with open_bag(path) as bag:
        chosen = choose_topics(bag, emg_topic, imu_topic)
        foreign_emg = chosen.emg is not None and bag.topics[chosen.emg] != EMG_TYPE
        foreign_imu = foreign_emg or not (chosen.imu or "").endswith(OWN_IMU)
        sensors = {t: Samples(f"{path}, topic {t}") for t in (chosen.emg, chosen.imu, chosen.eeg) if t}
        foreign = {chosen.emg: foreign_emg, chosen.imu: foreign_imu}
        cues = []
        for entry in bag.messages(*sensors, *([chosen.cue] if labels and chosen.cue else [])):
            if entry.topic == chosen.cue:
                cues.append(entry)
            elif entry.topic == chosen.imu:
                _add_imu(sensors[entry.topic], entry, foreign_imu)
            elif foreign.get(entry.topic):
                _add_foreign_emg(sensors[entry.topic], entry)
            else:
                _add_chunk(sensors[entry.topic], entry.message, is_eeg=entry.topic == chosen.eeg)
    streams: dict[str, Stream] = {}
    is_ros_myo = _ROS_MYO.search(f"{bag.topics.get(chosen.emg or '')} {chosen.imu}")
    for topic, samples in sensors.items():
        is_foreign = foreign.get(topic, False)
        own = hints if is_foreign else dataclasses.replace(hints, trusting=True)
        streams |= samples.stream(is_foreign, own, _orientation.ROS_MYO if is_ros_myo else "")
    _tell_unread(bag, chosen)
    if not streams:
        raise HeedError(f"{path}: has no EMG, arm IMU or EEG messages. Name a topic with --emg-topic.")
    recording = Recording(streams, source=str(path), simulated=chosen.simulated)
    return dataclasses.replace(recording, labels=labels_from_cues(cues, recording))


def _tell_unread(bag: Bag, chosen: Chosen) -> None:
    if others := sorted(bag.topics.keys() - {chosen.emg, chosen.imu, chosen.eeg, chosen.cue}):
        listed = ", ".join(f"{topic!r:.60}" for topic in others[: _channels.MOST_NAMED])
        more = " and more" if len(others) > _channels.MOST_NAMED else ""
        logger.info(
            "%s: not read: %s%s. Other topics; see --emg-topic and --imu-topic.", bag.path, listed, more
        )


def _add_chunk(samples: Samples, message: Any, is_eeg: bool) -> None:
    if is_eeg:
        name, channels = EEG, tuple(message.channels)
    else:
        name = MMG if message.kind == message.MMG else EMG
        channels = tuple(f"{name}{number + 1}" for number in range(message.channels))
    first = _stamp_ns(message)
    stamps = [first + offset for offset in message.offsets_ns.tolist()]
    samples.add((name, channels, message.rate), stamps, message.data)


def _add_imu(samples: Samples, entry: Entry, foreign: bool) -> None:
    message = entry.message
    q, gyro, acceleration = message.orientation, message.angular_velocity, message.linear_acceleration
    values = (q.w, q.x, q.y, q.z, gyro.x, gyro.y, gyro.z, acceleration.x, acceleration.y, acceleration.z)
    samples.add(
        (IMU, IMU_CHANNELS, 0.0), [_foreign_stamp_ns(entry) if foreign else _stamp_ns(message)], values
    )


def _add_foreign_emg(samples: Samples, entry: Entry) -> None:
    """One sample a message, in its first numeric array or in a field for each channel."""
    fields = list(vars(entry.message).values())
    arrays = (field for field in fields if isinstance(field, np.ndarray))
    values = next(arrays, [field for field in fields if isinstance(field, int | float)])
    samples.add((EMG, EMG_CHANNELS, 0.0), [_foreign_stamp_ns(entry)], values)


def _stamp_ns(message: Any) -> int:
    return message.header.stamp.sec * NANOSECONDS + message.header.stamp.nanosec


def _foreign_stamp_ns(entry: Entry) -> int:
    """Other drivers may give no stamp, or one on the device's clock. Then the bag's own time serves."""
    recorded = round(entry.time * NANOSECONDS)
    stamp = _stamp_ns(entry.message) if hasattr(entry.message, "header") else 0
    return stamp if stamp and abs(stamp - recorded) < SAME_CLOCK_S * NANOSECONDS else recorded


def _seconds(nanoseconds: NDArray[np.int64]) -> NDArray[np.float64]:
    """Rounded only once, so that a time which came from a file is the same number again."""
    whole, part = np.divmod(nanoseconds, NANOSECONDS)
    return np.where(np.abs(nanoseconds) < 2**53, nanoseconds / NANOSECONDS, whole + part / NANOSECONDS)
