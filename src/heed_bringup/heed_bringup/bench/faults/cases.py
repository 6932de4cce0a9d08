"""The fault table: what is broken, in which graph, and what must then happen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from fnmatch import fnmatchcase

from heed_node.errors import HeedError, suggestion
from heed_node.vocabulary import GESTURE, HANDS_FREE

SHORT_BUDGET_S = 2.0
CUT_S = 6.0  # longer than the bridge waits, and shorter than the drone does
LATE_S = 0.5  # as the simulator has it
STREAMS = ("emg", "imu", "eeg", "gesture", "distraction")
STREAM_FAULTS = ("off", "stuck", "garbage", "not_finite", "slow", "delayed", "intermittent")
NODE_FAULTS = ("killed", "frozen")
QUICK = ("control", "emg_stuck", "flight_supervisor_frozen", "tello_bridge_killed")


class Expected(str, Enum):
    LANDS = "lands"
    STOPS = "stops"
    FLIES_ON = "flies on"
    COPES = "copes"


@dataclass(frozen=True)
class Setup:
    """Cases with the same set-up share a graph, for as long as they pass."""

    mode: str = GESTURE
    tapped: str = ""  # the stream that passes through our relay
    short_budget: bool = True
    observers: bool = False  # the recorder and the cockpit
    own_clock: bool = False  # a wall clock that can be set


@dataclass(frozen=True)
class Case:
    name: str
    expected: Expected
    setup: Setup
    fault: str  # a key of injections.INJECTIONS
    target: str = ""
    unreachable_s: float = 0.0


def _cases() -> Iterator[Case]:
    usual, hands_free = Setup(short_budget=False, observers=True), Setup(HANDS_FREE, tapped="eye")
    yield Case("control", Expected.FLIES_ON, Setup(), "nothing")
    path = ("sim_pilot", "signal_sync", "gesture_classifier", "distraction_detector", "flight_supervisor")
    yield from _node_cases([*path, "tello_bridge"], Expected.LANDS, Setup())
    yield from _node_cases(["tello_guardian", "cockpit", "recorder"], Expected.FLIES_ON, usual)
    yield Case("disk_full", Expected.FLIES_ON, usual, "disk_full", "recorder")
    yield Case("cores_busy", Expected.COPES, usual, "cores_busy")
    yield Case("link_junk", Expected.FLIES_ON, usual, "link", "junk")
    yield Case("link_lossy", Expected.COPES, usual, "link", "lossy")
    yield Case("link_late", Expected.LANDS, usual, "link", "late", unreachable_s=LATE_S)
    yield Case("link_cut", Expected.LANDS, usual, "link", "cut", unreachable_s=CUT_S)
    for way in ("forward", "back"):
        yield Case(f"clock_{way}", Expected.STOPS, Setup(short_budget=False, own_clock=True), "clock", way)
    for stream in STREAMS:
        for fault in STREAM_FAULTS:
            yield Case(f"{stream}_{fault}", Expected.LANDS, Setup(tapped=stream), "stream", fault)
        if stream == "emg":
            yield Case("emg_dropout", Expected.STOPS, Setup(tapped=stream), "stream", "dropout")
    yield Case("eye_unplugged", Expected.LANDS, hands_free, "stream", "off")
    yield Case("eye_frozen", Expected.LANDS, hands_free, "stream", "stuck")
    yield from _node_cases(["gaze_tracker", "concentration_detector"], Expected.LANDS, hands_free)


def _node_cases(nodes: Sequence[str], expected: Expected, setup: Setup) -> Iterator[Case]:
    return (Case(f"{node}_{fault}", expected, setup, fault, node) for node in nodes for fault in NODE_FAULTS)


CASES = tuple(_cases())


def select(patterns: Sequence[str]) -> tuple[Case, ...]:
    names = [case.name for case in CASES]
    for pattern in patterns:
        if not any(fnmatchcase(name, pattern) for name in names):
            raise HeedError(f"no case matches '{pattern}'. {suggestion(pattern, names)}")
    return tuple(case for case in CASES if any(fnmatchcase(case.name, pattern) for pattern in patterns))
