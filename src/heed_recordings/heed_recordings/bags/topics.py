"""Which of a bag's topics are one pilot's signals."""

from dataclasses import dataclass

from heed_node.errors import HeedError, suggestion
from heed_recordings.bags import CUE_TOPIC, SIMULATED_TOPIC
from heed_recordings.bags.reader import Bag

EMG_TYPE, EEG_TYPE = "gesture_msgs/msg/Emg", "gesture_msgs/msg/Eeg"
IMU_TYPE, CUE_TYPE = "sensor_msgs/msg/Imu", "gesture_msgs/msg/Cue"
OWN_EMG, OWN_IMU, OWN_EEG = "/myo/emg", "/myo/imu", "/emotiv/eeg"


@dataclass(frozen=True)
class Chosen:
    emg: str | None
    imu: str | None
    eeg: str | None
    cue: str | None
    simulated: bool


def choose_topics(bag: Bag, emg_topic: str, imu_topic: str) -> Chosen:
    emg, imu = _named(bag, emg_topic), _named(bag, imu_topic)
    if imu and bag.topics[imu] != IMU_TYPE:
        raise HeedError(f"{bag.path}: {imu} is a {bag.topics[imu]}. Name a topic of {IMU_TYPE}.")
    emgs = [name for name, kind in bag.topics.items() if _may_be_emg(name, kind)]
    emg = emg or _closest(bag, emgs, imu or OWN_EMG, "Choose one with --emg-topic")
    # A drone or a robot has an Imu too.
    imus = [name for name in _of_type(bag, IMU_TYPE) if "myo" in name.lower() or _siblings(name, emg)]
    imu = imu or _closest(bag, imus, emg or OWN_IMU, "Choose one with --imu-topic")
    eeg = _closest(bag, _of_type(bag, EEG_TYPE), emg or imu or OWN_EEG, "Choose a rig with --emg-topic")
    rig = rig_of(emg or imu or eeg or "")
    cues = [name for name in _of_type(bag, CUE_TYPE) if name == f"{rig}/{CUE_TOPIC}"]
    return Chosen(emg, imu, eeg, next(iter(cues), None), f"{rig}/{SIMULATED_TOPIC}" in bag.topics)


def _named(bag: Bag, wanted: str) -> str | None:
    if not wanted:
        return None
    if (topic := f"/{wanted.strip('/')}") not in bag.topics:
        raise HeedError(f"{bag.path}: has no messages on {topic}. {suggestion(topic, bag.topics)}")
    return topic


def _of_type(bag: Bag, wanted: str) -> list[str]:
    return [name for name, kind in bag.topics.items() if kind == wanted]


def _may_be_emg(name: str, kind: str) -> bool:
    return "emg" in kind.rpartition("/")[2].lower() or ("emg" in name.lower() and kind.endswith("MultiArray"))


def _closest(bag: Bag, candidates: list[str], anchor: str, remedy: str) -> str | None:
    """The only candidate, or else the one in the anchor's namespace or rig."""
    same_rig = [name for name in candidates if rig_of(name) == rig_of(anchor)]
    for group in (candidates, [name for name in candidates if _siblings(name, anchor)], same_rig):
        if len(group) == 1:
            return group[0]
    if candidates:
        raise HeedError(f"{bag.path}: has {' and '.join(sorted(candidates))}. {remedy}.")
    return None


def _siblings(topic: str, other: str | None) -> bool:
    return other is not None and topic.rpartition("/")[0] == other.rpartition("/")[0]


def rig_of(topic: str) -> str:
    """The namespace above the device's: /left for /left/myo/emg."""
    return topic.rsplit("/", 2)[0]
