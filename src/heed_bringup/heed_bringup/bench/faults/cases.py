"""The fault table: what is broken, in which graph, and what must then happen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from fnmatch import fnmatchcase

from heed_node.errors import HeedError, suggestion
from heed_node.vocabulary import GESTURE, HANDS_FREE, MODES

SHORT_BUDGET_S = 2.0
CUT_S = 6.0  # longer than the bridge waits, and shorter than the drone does
LATE_S = 0.5  # as the simulator has it
JUMPS_S = {"forward": 3600, "back": -3600}
RIVAL_PERIOD_S = 0.05
TOPICS = {
    "emg": "myo/emg",
    "imu": "myo/imu",
    "eeg": "emotiv/eeg",
    "gesture": "intent/gesture",
    "distraction": "intent/distraction",
    "eye": "eye/image_raw",
    "cmd_vel": "cmd_vel",
}
STREAMS = ("emg", "imu", "eeg", "gesture", "distraction")
STREAM_FAULTS = ("off", "stuck", "garbage", "not_finite", "slow", "delayed", "intermittent", "recurring")
NODE_FAULTS = ("killed", "frozen")
HEED, LAUNCH = "heed", "launch"
ENDINGS = ("ctrl_c", "ctrl_z", "ctrl_backslash", "terminal_closed", "sigterm", "sigkill", "sigstop")
QUICK = ("control", "emg_stuck", "flight_supervisor_frozen", "tello_bridge_killed")
ONLY_BY_ARM = {"emg", "imu", "gesture", "signal_sync", "gesture_classifier"}
ONLY_HANDS_FREE = {"eye", "gaze_tracker", "concentration_detector"}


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
    launcher: str = ""  # what starts the graph in a terminal, in place of the benchmark itself

    @property
    def rules(self) -> dict[str, object]:
        return {"hover_budget": SHORT_BUDGET_S} if self.short_budget else {}


@dataclass(frozen=True)
class Case:
    name: str
    expected: Expected
    setup: Setup
    fault: str  # the name of a stage's method
    target: str = ""  # its arguments
    unreachable_s: float = 0.0

    @property
    def needs_processes(self) -> bool:
        """In virtual time, a node that is killed is no different from one that stays frozen."""
        observer = self.target in ("cockpit", "recorder")
        return bool(self.setup.launcher) or observer or self.fault in ("killed", "cores_busy")

    def in_mode(self, mode: str) -> "Case | None":
        """None where that mode has no such part."""
        if set(self.target.split()) & (ONLY_BY_ARM if mode == HANDS_FREE else ONLY_HANDS_FREE):
            return None
        return replace(self, name=f"{mode}:{self.name}", setup=replace(self.setup, mode=mode))


def _cases() -> Iterator[Case]:
    usual, hands_free = Setup(short_budget=False, observers=True), Setup(HANDS_FREE, tapped="eye")
    yield Case("control", Expected.FLIES_ON, Setup(), "nothing")
    path = ("sim_pilot", "signal_sync", "gesture_classifier", "distraction_detector", "flight_supervisor")
    for stream in ("cmd_vel", "gesture", "distraction", "emg"):
        yield Case(f"{stream}_second_publisher", Expected.LANDS, Setup(), "rival", stream)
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
            yield Case(
                f"{stream}_{fault}", Expected.LANDS, Setup(tapped=stream), "stream", f"{stream} {fault}"
            )
        if stream == "emg":
            yield Case("emg_dropout", Expected.STOPS, Setup(tapped=stream), "stream", "emg dropout")
    yield Case("eye_unplugged", Expected.LANDS, hands_free, "stream", "eye off")
    yield Case("eye_frozen", Expected.LANDS, hands_free, "stream", "eye stuck")
    yield from _node_cases(["gaze_tracker", "concentration_detector"], Expected.LANDS, hands_free)
    for launcher in (HEED, LAUNCH):
        started = Setup(launcher=launcher)
        for how in ENDINGS:
            yield Case(f"{launcher}_{how}", Expected.LANDS, started, "ending", how)
        for guardian, bridge in (("killed", "killed"), ("frozen", "killed"), ("frozen", "frozen")):
            name = f"{launcher}_guardian_{guardian}_bridge_{bridge}"
            yield Case(name, Expected.LANDS, started, "both", f"{guardian} {bridge}")


def _node_cases(nodes: Sequence[str], expected: Expected, setup: Setup) -> Iterator[Case]:
    return (Case(f"{node}_{fault}", expected, setup, fault, node) for node in nodes for fault in NODE_FAULTS)


CASES = tuple(_cases())


def select(patterns: Sequence[str]) -> tuple[Case, ...]:
    names = [case.name for case in CASES]
    for pattern in patterns:
        if not any(fnmatchcase(name, pattern) for name in names):
            raise HeedError(f"no case matches '{pattern}'. {suggestion(pattern, names)}")
    return tuple(case for case in CASES if any(fnmatchcase(case.name, pattern) for pattern in patterns))


def in_every_mode(cases: Sequence[Case]) -> list[Case]:
    """Those that the virtual rig can run."""
    virtual = sorted((case for case in cases if not case.needs_processes), key=lambda c: c.setup.short_budget)
    return [moded for mode in MODES for case in virtual if (moded := case.in_mode(mode))]
