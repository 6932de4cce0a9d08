"""The hands-free readiness check: 8 of 10 random commands, each within 5 s, with the drone disarmed."""

import itertools
import random
from dataclasses import dataclass

from heed_cockpit.calibration.plan import Step
from heed_cockpit.calibration.session import Cue
from heed_node.regions import CENTRE, CORNER, MOVES, TARGETS
from heed_node.vocabulary import ATTENTIVE, CONCENTRATING, DISCARD, EYES_CLOSED, LOOK, RESTING, TAKEOFF_LAND

COMMANDS, PASS_MARK = 10, 8
LIMIT_S = 5.0
REST_S = 2.0
SWITCH, TOGGLE = "switch", TAKEOFF_LAND
EDGES = tuple(MOVES["A"])
RESTING_PLACE = (0.5, 0.3)  # in the centre, but off the very middle, where a dwell would click


@dataclass(frozen=True)
class Steering:
    """What the supervisor and the classifiers make of the pilot just now."""

    region: str
    axes: str
    eyes_closed: bool
    concentrating: bool


class Readiness:
    def __init__(self, now: float, dwell: bool, seed: int, cue: Cue) -> None:
        self._cue, self._dwell = cue, dwell
        self._commands = _commands(random.Random(seed), dwell)
        self.results: list[bool] = []
        self.asked: str | None = None  # None during the rest between two commands
        self.until = now + REST_S
        self._axes = ""  # when the command was asked for

    @property
    def over(self) -> bool:
        return len(self.results) == COMMANDS

    @property
    def passed(self) -> bool:
        return sum(self.results) >= PASS_MARK

    def tick(self, now: float, steering: Steering) -> None:
        if self.over:
            return
        if self.asked is None:
            if now >= self.until:
                self._ask(now, steering)
        elif now > self.until or self._is_done(steering):
            self.results.append(now <= self.until)
            self.asked, self.until = None, now + REST_S
            self._cue(now, Step(REST_S, LOOK, target=RESTING_PLACE))
            self._cue(now, Step(REST_S, RESTING))
            self._cue(now, Step(REST_S, ATTENTIVE))

    def _ask(self, now: float, steering: Steering) -> None:
        self.asked, self.until = self._commands[len(self.results)], now + LIMIT_S
        self._axes = steering.axes
        self._cue(now, Step(LIMIT_S, LOOK, target=TARGETS.get(self.asked, TARGETS[CENTRE])))
        if self.asked in (SWITCH, TOGGLE) and not self._dwell:
            self._cue(now, Step(LIMIT_S, CONCENTRATING, EYES_CLOSED if self.asked == TOGGLE else ""))
        # The pilot stops as soon as the command is taken, so in the bag these would be false labels.
        self._cue(now, Step(LIMIT_S, DISCARD))

    def _is_done(self, steering: Steering) -> bool:
        if self.asked == SWITCH:
            return steering.axes != self._axes
        if self.asked == TOGGLE:
            return steering.eyes_closed and steering.concentrating
        return steering.region == self.asked


def _commands(shuffler: random.Random, dwell: bool) -> list[str]:
    """Clicks are three of the ten, so that nobody passes on gaze alone."""
    commands = [*EDGES, *shuffler.sample(EDGES, 3), SWITCH, SWITCH, CORNER if dwell else TOGGLE]
    while True:
        shuffler.shuffle(commands)
        # A dwell counts once a visit to the centre, where the gaze has been waiting all along.
        if commands[0] != SWITCH and all(earlier != later for earlier, later in itertools.pairwise(commands)):
            return commands
