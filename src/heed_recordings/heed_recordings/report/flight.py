"""What a recording says beside its signals: decisions, commands, the drone's path and complaints."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heed_node._sayings import ASKING_BLIND, CAUSES, FORMING_S
from heed_node.vocabulary import CONCENTRATING, DISTRACTED, UNKNOWN
from heed_recordings.bags import _PILOT_TOPIC, SIMULATED_TOPIC, is_bag
from heed_recordings.bags.reader import open_bag
from heed_recordings.bags.topics import choose_topics, rig_of
from heed_recordings.report._states import states_of
from heed_recordings.report.decisions import SCORE, Decisions, series
from heed_recordings.report.messages import BATTERIES, DIAGNOSTICS, STATE, Rows, on_signal_clock, read_rows
from heed_recordings.report.spans import Span, spans_of
from heed_recordings.sources import read_recording
from signal_sync.streams import Recording, Stream

AIRBORNE = ("taking_off", "hovering", "moving", "manual", "returning", "landing")
# Any other reason holds the drone against a doubt or a limit.
CHOSEN_HOVERS = ("resting", "unknown_gesture", "settling", CAUSES[ASKING_BLIND])
JUDGES = {
    "intent/gesture": "Gestures",
    "intent/distraction": "Attention",
    "intent/concentration": "Concentration",
    "gaze/point": "Gaze",
}
LEVELS = {0: "", 1: "warning"}  # of diagnostics; any other is an error
DIAGNOSTICS_SILENCE_S = 3.0
RETOLD = "flight_supervisor: flight"  # this diagnostic repeats supervisor/state
_VIDEO = "tello_bridge: video"  # a simulator's says nothing of the flight


class Block(NamedTuple):
    start: float
    end: float
    eigenspectrum: NDArray[np.float32]
    distance: float
    warning: bool


@dataclass(frozen=True, eq=False)
class Flight:
    """All on the signals' clock. Whatever was not recorded is empty."""

    recording: Recording
    start: float
    end: float
    states: list[Span]  # the cause is the command being obeyed, or else the reason
    decisions: Decisions
    velocity: Stream
    path: Stream
    path_times: NDArray[np.float64]  # in real time, which the drone keeps even in a fast replay
    gaze: Stream
    blocks: list[Block]
    faults: dict[str, list[Span]]  # by whoever complained
    diagnostics: dict[str, list[Span]]
    poor_contact: dict[str, float]  # each electrode's share of the time
    batteries: dict[str, tuple[float, float]]  # first and last, 0 to 1
    mode: str
    without_headset: bool
    simulated_drone: bool
    replayed: bool
    pilot: str = ""

    @property
    def airborne(self) -> list[Span]:
        return [span for span in self.states if span.name in AIRBORNE]

    @property
    def hovers(self) -> list[Span]:
        return [span for span in self.states if span.name == "hovering"]

    @property
    def holds(self) -> list[Span]:
        return [span for span in self.hovers if span.cause not in CHOSEN_HOVERS]


def read_flight(
    path: Path, *, labels: bool | Path = True, emg_topic: str = "", imu_topic: str = ""
) -> Flight:
    """`path` is any recording. A bag needs no signals if it has the supervisor's state."""
    rows: Rows = defaultdict(list)
    recording, replayed = None, False
    if is_bag(path):
        with open_bag(path) as bag:
            chosen = choose_topics(bag, emg_topic, imu_topic)
            signal = chosen.emg or chosen.imu or chosen.eeg
            namespace = rig_of(signal or "")
            if f"{namespace}/{STATE}" not in bag.topics and (state := bag.find(STATE)):
                namespace = state.removesuffix(f"/{STATE}")
            rows = read_rows(bag, namespace)
            replayed = f"{namespace}/player/origin" in bag.topics
            if rows[STATE] and not signal:
                simulated = f"{namespace}/{SIMULATED_TOPIC}" in bag.topics
                recording = Recording({}, source=str(path), simulated=simulated)
    recording = recording or read_recording(path, labels=labels, emg_topic=emg_topic, imu_topic=imu_topic)
    return _flight(recording, rows, replayed)


def flight_of(recording: Recording) -> Flight:
    """One of which only the signals and labels are known."""
    return _flight(recording, defaultdict(list), replayed=False)


def _flight(recording: Recording, recorded: Rows, replayed: bool) -> Flight:
    rows = on_signal_clock(recorded)
    # Diagnostics are everybody's, and say no more than a name does of when this rig ran.
    timed = (table for name, table in rows.items() if name not in (DIAGNOSTICS, _PILOT_TOPIC))
    ends = [table[end][0] for table in timed if table for end in (0, -1)]
    ends += [recording.start, recording.end] if recording.streams else []
    poses = "sim/pose" if rows["sim/pose"] else "tello/odom"
    path = series(rows[poses], "x", "y", "z")
    known = np.isfinite(path.values).all(axis=1)
    poor = Counter(name for _, names in rows["emotiv/contact"] for name in names)
    charges = {owner: [v for _, v in rows[topic] if math.isfinite(v)] for topic, owner in BATTERIES.items()}
    simulated_drone = poses == "sim/pose" or {row[1] for row in rows["tello/status"]} == {False}
    diagnostics = _diagnostics(rows[DIAGNOSTICS], min(ends), max(ends))
    return Flight(
        recording=recording,
        start=min(ends),
        end=max(ends),
        states=states_of(rows[STATE], rows["tello/status"]),
        decisions=_decisions(rows),
        velocity=series(rows["cmd_vel"], "forward", "left", "up", "turn"),
        path=path[np.flatnonzero(known)],
        path_times=np.array([row[0] for row in recorded[poses]])[known],
        gaze=series([(time, x, y) for time, _, x, y in rows["gaze/point"]], "x", "y"),
        blocks=[
            Block(end - length, end, *rest)
            for _, end, length, *rest in rows["intent/task_change"]
            if 0 < length < math.inf
        ],
        faults={
            name: spans_of((time, name if fault else "", "", fault) for time, fault, *_ in rows[topic])
            for topic, name in JUDGES.items()
        },
        diagnostics={
            name: spans
            for name, spans in diagnostics.items()
            if not (simulated_drone and name.endswith(_VIDEO))
        },
        poor_contact={name: count / len(rows["emotiv/contact"]) for name, count in poor.most_common()},
        batteries={owner: (values[0], values[-1]) for owner, values in charges.items() if values},
        mode=rows[STATE][-1][4] if rows[STATE] else "",
        without_headset=not all(row[5] for row in rows[STATE]),
        simulated_drone=simulated_drone,
        replayed=replayed,
        pilot=rows[_PILOT_TOPIC][-1][1] if rows[_PILOT_TOPIC] else "",
    )


def _decisions(rows: Rows) -> Decisions:
    attention = rows["intent/distraction"]
    scores = defaultdict(list, {SCORE: [(time, score) for time, *_, score in attention]})
    for time, probabilities in rows["intent/movement"]:
        for label, probability in probabilities.items():
            scores[f"p_{label}"].append((time, probability))
    gestures = spans_of((time, name, "", "") for time, _, _, name in rows["intent/gesture"])
    return Decisions(
        gestures=[span for span in gestures if span.name != UNKNOWN or span.duration >= FORMING_S],
        distractions=spans_of(
            (t, DISTRACTED if flag else "", sign, "") for t, _, _, flag, sign, _ in attention
        ),
        concentration=spans_of(
            (time, CONCENTRATING if flag else "", "", "") for time, *_, flag in rows["intent/concentration"]
        ),
        scores={name: series(values, name) for name, values in scores.items() if values},
    )


def _diagnostics(rows: list[tuple], start: float, end: float) -> dict[str, list[Span]]:
    samples = defaultdict(list)
    for time, statuses in rows:
        for name, level, message in statuses if start <= time <= end else ():
            samples[name].append((time, LEVELS.get(level, "error"), "", message))
    return {
        name: [replace(span, name=name, cause=span.name) for span in spans_of(each, DIAGNOSTICS_SILENCE_S)]
        for name, each in sorted(samples.items())
        if not name.endswith(RETOLD)
    }
