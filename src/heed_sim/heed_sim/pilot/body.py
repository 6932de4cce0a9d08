"""The simulated pilot: cues go in, and sensor samples come out."""

import bisect
import math
from dataclasses import dataclass, replace

import numpy as np

from heed_node import regions
from heed_node.errors import HeedError, suggestion
from heed_node.vocabulary import (
    ATTENTIVE,
    CONCENTRATING,
    DISTRACTED,
    EYES_CLOSED,
    GESTURE,
    HANDS_FREE,
    HOVER,
    LOOK,
    MENTAL_STATES,
    RELAX,
    TAKEOFF_LAND,
    TILT,
    UNKNOWN,
    VOCABULARY,
)
from heed_sim.pilot.arm import POSES, TILTS, Arm, Pose
from heed_sim.pilot.head import DISTRACTIONS, EEG_RATE, SCREEN_CENTRE, Head, Mind
from signal_sync.streams import (
    EEG,
    EMG,
    EMG_CHANNELS,
    EPOC_CHANNELS,
    HEAD_GYRO_CHANNELS,
    IMU,
    IMU_CHANNELS,
    Stream,
)

LABELS = (*VOCABULARY, *MENTAL_STATES, LOOK)
POSTURES = {HOVER: HOVER, "to_hover": HOVER, RELAX: RELAX, "to_relax": RELAX}
# Where a hands-free pilot looks, for each movement.
BORDERS = {
    movement: regions.TARGETS[border]
    for moves in regions.MOVES.values()
    for border, movement in moves.items()
}
RATES = {EMG: 200.0, IMU: 50.0, EEG: EEG_RATE}
CHANNELS = {EMG: EMG_CHANNELS, IMU: IMU_CHANNELS, EEG: (*EPOC_CHANNELS, *HEAD_GYRO_CHANNELS)}

REACTION_S = (0.18, 0.28)
MOVE_S = 0.5
RETURN_S = 0.5
TOGGLE_S = 4.0  # hands-free, taking off and landing take this long


@dataclass(frozen=True)
class Span:
    """What a Cue message says, on the pilot's clock."""

    start: float
    duration: float
    label: str
    variant: str = ""
    x: float = 0.0
    y: float = 0.0

    @property
    def end(self) -> float:
        return self.start + self.duration

    def check(self) -> None:
        if self.label not in LABELS:
            raise HeedError(f"the simulated pilot cannot do '{self.label}'. {suggestion(self.label, LABELS)}")
        if self.label == DISTRACTED and self.variant not in ("", *DISTRACTIONS):
            raise HeedError(
                f"there is no distraction '{self.variant}'. {suggestion(self.variant, DISTRACTIONS)}"
            )
        if not math.isfinite(self.end + self.x + self.y):
            raise HeedError(f"the cue for '{self.label}' has a time or a target that is not a number.")


class Pilot:
    """Always the same person; the seed only chooses the day. The clock starts at 0."""

    def __init__(self, seed: int | tuple[int, ...] = 0, mode: str = GESTURE) -> None:
        self._rng = np.random.default_rng(seed)
        self._mode = mode
        self._arm, self._head = Arm(self._rng), Head(self._rng)
        self._posture = POSES[HOVER]
        self._agenda: list[Span] = []
        self._now = 0.0

    def do(self, span: Span) -> None:
        """Act on a cue when its time comes. A later cue for the same part of the body replaces it."""
        span.check()
        bisect.insort(self._agenda, span, key=lambda each: each.start)

    def sense(self, until: float, names: tuple[str, ...] = tuple(RATES)) -> dict[str, Stream]:
        """The samples taken since the last call. They do not depend on how time is cut up."""
        while self._agenda and self._agenda[0].start <= until:
            self._begin(self._agenda.pop(0))
        sensors = {EMG: self._arm.emg, IMU: self._arm.imu, EEG: self._head.eeg}
        chunks = {}
        for name in names:
            rate = RATES[name]
            times = np.arange(math.ceil(self._now * rate), math.ceil(until * rate)) / rate
            if len(times):
                chunks[name] = Stream(times, sensors[name](times).astype(np.float32), CHANNELS[name], rate)
        self._now = max(self._now, until)
        self._arm.forget_before(self._now)
        self._head.forget_before(self._now)
        return chunks

    def eye(self) -> tuple[float, float, float]:
        """As of the last `sense`: where on the screen the eye points, and how far it is shut."""
        return self._head.eye(self._now)

    def _begin(self, span: Span) -> None:
        start = max(span.start + self._rng.uniform(*REACTION_S), self._now)
        # The pilot knows how long a cue lasts, so lets go on time.
        end = max(span.end, start + MOVE_S / 2)
        if span.label in MENTAL_STATES:
            self._think(span, start, end)
        elif span.label == LOOK:
            self._look((span.x, span.y), start, end)
        elif self._mode == HANDS_FREE and span.label in BORDERS:
            self._look(BORDERS[span.label], start, end)
        elif self._mode == HANDS_FREE and span.label == TAKEOFF_LAND:
            shut = replace(span, label=CONCENTRATING, variant=EYES_CLOSED)
            self._think(shut, start, max(end, span.start + TOGGLE_S))
        elif span.label == HOVER and span.variant in TILTS:
            self._hold(TILTS[span.variant], start, end)
        elif span.label in POSTURES:
            self._settle(span, start)
        elif span.label == UNKNOWN:
            self._arm.fidget(start, end)
            self._arm.move(end, RETURN_S, self._posture)
        else:
            self._hold((POSES | TILTS if self._mode == TILT else POSES)[span.label], start, end)

    def _hold(self, pose: Pose, start: float, end: float) -> None:
        self._arm.move(start, MOVE_S, pose)
        self._arm.move(end, RETURN_S, self._posture)

    def _look(self, target: tuple[float, float], start: float, end: float) -> None:
        self._head.look(start, target)
        self._head.look(end, SCREEN_CENTRE)

    def _settle(self, span: Span, start: float) -> None:
        self._posture = POSES[POSTURES[span.label]]
        # The way back is foreseen, and needs no time to react.
        foreseen = span.label not in POSES
        self._arm.move(max(span.start, self._now) if foreseen else start, RETURN_S, self._posture)
        if self._mode == HANDS_FREE:
            self._head.look(start, SCREEN_CENTRE)

    def _think(self, span: Span, start: float, end: float) -> None:
        head = self._head
        if span.label == ATTENTIVE:
            head.enter(start, Mind())
        elif span.label == DISTRACTED or EYES_CLOSED in (span.label, span.variant):
            head.enter(start, DISTRACTIONS[span.variant or EYES_CLOSED])
            head.enter(end, Mind())
        if span.label not in (ATTENTIVE, DISTRACTED):
            head.concentrate(start, span.label == CONCENTRATING)
            head.concentrate(end, False)
