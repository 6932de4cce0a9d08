"""The few fields that the report takes from each of a rig's topics."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from heed_node.errors import HeedError
from heed_recordings.bags import _PILOT_TOPIC
from heed_recordings.bags.reader import Bag, stamp_of

Rows = dict[str, list[tuple]]  # by relative topic; each row starts with a time

STATE, DIAGNOSTICS = "supervisor/state", "diagnostics"
BATTERIES = {"tello/battery": "Drone", "myo/battery": "Armband", "emotiv/battery": "Headset"}
SAME_CLOCK_S = 1.0
ANCHOR_STEP = 10  # decisions


def _xyz(vector: Any) -> tuple[float, float, float]:
    return vector.x, vector.y, vector.z


def _poor(contact: Any) -> tuple[str, ...]:
    levels = zip(contact.channels, contact.level.tolist(), strict=False)
    return tuple(name for name, level in levels if level == contact.POOR)


FIELDS: dict[str, Callable[[Any], tuple]] = {
    STATE: lambda m: (m.state, m.command or m.reason, m.detail, m.mode, m.headset),
    "cmd_vel": lambda m: (*_xyz(m.twist.linear), m.twist.angular.z),
    "intent/gesture": lambda m: (m.fault, stamp_of(m), m.gesture),
    "intent/distraction": lambda m: (m.fault, stamp_of(m), m.distracted, m.sign, m.score),
    "intent/concentration": lambda m: (m.fault, stamp_of(m), m.concentrating),
    "intent/movement": lambda m: (dict(zip(m.labels, m.probabilities.tolist(), strict=False)),),
    "intent/task_change": lambda m: (stamp_of(m), m.duration, m.eigenspectrum.copy(), m.distance, m.warning),
    "gaze/point": lambda m: (m.fault, m.x, m.y),
    "emotiv/contact": lambda m: (_poor(m),),
    "tello/status": lambda m: (m.real, m.connected, m.phase),
    _PILOT_TOPIC: lambda m: (m.data,),
    "tello/odom": lambda m: _xyz(m.pose.pose.position),
    "sim/pose": lambda m: _xyz(m.pose.position),
    **dict.fromkeys(BATTERIES, lambda m: (m.percentage,)),
    DIAGNOSTICS: lambda m: ([(each.name, int(each.level), each.message) for each in m.status],),
}


def read_rows(bag: Bag, namespace: str) -> Rows:
    """Each row's time is when its message was recorded."""
    names = {f"{'' if name == DIAGNOSTICS else namespace}/{name}": name for name in FIELDS}
    if f"{namespace}/sim/pose" in bag.topics:
        del names[f"{namespace}/tello/odom"]  # the truth is better than the estimate
    if not any(topic.startswith(f"{namespace}/supervisor/") for topic in bag.topics):
        del names[f"{namespace}/cmd_vel"]  # some other robot's, of any type
    rows: Rows = defaultdict(list)
    for topic, time, message in bag.messages(*names):
        try:
            rows[names[topic]].append((time, *FIELDS[names[topic]](message)))
        except (AttributeError, TypeError) as error:
            raise HeedError(
                f"{bag.path}: {topic} is a {bag.topics[topic]} without the fields that Heed gives it. "
                "Report on the signals alone, after `heed convert`."
            ) from error
    return rows


def on_signal_clock(rows: Rows) -> Rows:
    """Under /clock, or from a second machine, the signals' stamps are not the recorder's time."""
    judged = [rows[f"intent/{name}"] for name in ("gesture", "distraction", "concentration")]
    anchors = max(([(row[0], row[2]) for row in each if not row[1]] for each in judged), key=len)
    recorded, stamps = np.array(anchors[::ANCHOR_STEP] + anchors[-1:]).reshape(-1, 2).T
    if not anchors or np.median(np.abs(stamps - recorded)) < SAME_CLOCK_S:
        return rows
    offsets = np.maximum.accumulate(stamps) - recorded
    moved: Rows = defaultdict(list)
    for name, table in rows.items():
        shifts = np.interp([row[0] for row in table], recorded, offsets).tolist()
        moved[name] = [(row[0] + shift, *row[1:]) for row, shift in zip(table, shifts, strict=True)]
    return moved
