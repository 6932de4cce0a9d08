"""Make a bag from a recording, or from what is left of another bag."""

import heapq
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gesture_msgs.msg import Cue
from rclpy.serialization import serialize_message
from std_msgs.msg import String

from heed_node.errors import HeedError
from heed_node.files import staged
from heed_node.stamps import NANOSECONDS, header
from heed_node.vocabulary import DISCARD
from heed_recordings.bags import CUE_TOPIC, SIMULATED_TOPIC, is_users_own
from heed_recordings.bags.reader import open_bag
from heed_recordings.bags.writer import BagWriter, offered_qos
from signal_sync.messages import eeg_message, emg_message, imu_messages
from signal_sync.publishers import TOPICS
from signal_sync.streams import EEG, EMG, IMU, MMG, Recording, Stream

CHUNK_S = 0.04
LATEST_STAMP = 2**31 - 2
Timed = tuple[float, str, Any]  # when it would have been published, its topic, the message


def write_bag(recording: Recording, destination: Path | str, force: bool = False) -> None:
    """The messages that the drivers and the cues would have published."""
    _refuse_what_would_be_lost(recording)
    sources = [_cues(recording), *(_samples(name, stream) for name, stream in recording.streams.items())]
    if recording.simulated:
        sources.append(iter([(recording.start, SIMULATED_TOPIC, String(data="done"))]))
    shift = max(-recording.start, 0.0)  # a stamp may be negative, but not the time of recording
    with _staged_bag(Path(destination), force) as bag:
        for time, name, message in heapq.merge(*sources, key=lambda timed: timed[0]):
            if (topic := f"/{name}") not in bag:
                bag.add_topic(topic, _type_name(message), [offered_qos(latched=name == SIMULATED_TOPIC)])
            bag.write(topic, round((time + shift) * NANOSECONDS), serialize_message(message))


def repair_bag(source: Path, destination: Path, force: bool = False) -> None:
    """Copy every message that can be read into a finished, indexed bag."""
    with open_bag(source) as old, _staged_bag(destination, force) as new:
        if old.is_ros1:
            raise HeedError(f"{source}: is a ROS 1 bag, which --repair cannot copy. Use rosbags-convert.")
        for connection, nanoseconds, data in old.raw(*old.topics):
            if connection.topic not in new:
                offered = getattr(connection.ext, "offered_qos_profiles", ())
                new.add_topic(connection.topic, connection.msgtype, offered, old.definition(connection))
            new.write(connection.topic, nanoseconds, data)


@contextmanager
def _staged_bag(destination: Path, force: bool) -> Iterator[BagWriter]:
    with staged(destination, force=force, keep=is_users_own) as path:
        bag = BagWriter(path)
        try:
            yield bag
            bag.close()
        finally:
            bag.abandon()


def _refuse_what_would_be_lost(recording: Recording) -> None:
    if EMG in recording.streams and MMG in recording.streams:
        cause = "has both EMG and MMG, which share a topic"
    elif any(label.name == DISCARD for label in recording.labels):
        cause = f"has a label '{DISCARD}', which in a bag takes other labels back"
    elif max(abs(recording.start), abs(recording.end)) > LATEST_STAMP:
        cause = "has times that no ROS stamp can hold"
    else:
        return
    raise HeedError(f"{recording.source}: {cause}. Convert it to a folder instead.")


def _cues(recording: Recording) -> Iterator[Timed]:
    for label in sorted(recording.labels, key=lambda label: label.start):
        cue = Cue(header=header(label.start), duration=float(label.end - label.start), label=label.name)
        yield label.start, CUE_TOPIC, cue


def _samples(name: str, stream: Stream) -> Iterator[Timed]:
    _, topic = TOPICS[name]
    for _, chunks in Recording({name: stream}).blocks(CHUNK_S):
        chunk = chunks[name]
        if name == IMU:
            yield from ((t, topic, m) for t, m in zip(chunk.times.tolist(), imu_messages(chunk), strict=True))
        else:
            yield float(chunk.times[-1]), topic, eeg_message(chunk) if name == EEG else emg_message(chunk)


def _type_name(message: object) -> str:
    return f"{type(message).__module__.partition('.')[0]}/msg/{type(message).__name__}"
