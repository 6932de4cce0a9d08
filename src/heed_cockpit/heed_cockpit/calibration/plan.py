"""What a pilot is asked to do, in what order and for how long."""

import itertools
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from heed_node.schema import setting
from heed_node.vocabulary import (
    ATTENTIVE,
    CONCENTRATING,
    DISTRACTED,
    EYES_CLOSED,
    HOVER,
    LOOK,
    MOVEMENTS,
    RELAX,
    RESTING,
    TAKEOFF_LAND,
    UNKNOWN,
)
from signal_sync.streams import EEG, EMG

GESTURES, TILT, EVERYDAY = "gestures", "tilt", "everyday"
ATTENTION, CONCENTRATION, GAZE = "attention", "concentration", "gaze"
PUPIL = "pupil"  # a stream of x and y in the eye picture
SIGNAL_OF_STAGE = {GESTURES: EMG, TILT: EMG, EVERYDAY: EMG, ATTENTION: EEG, CONCENTRATION: EEG, GAZE: PUPIL}

FULL_VOCABULARY = (TAKEOFF_LAND, *MOVEMENTS, RELAX)
SMALL_VOCABULARY = (TAKEOFF_LAND, "left", "right", "forward", "backward", RELAX)
TILTS = ("forward", "backward", "left", "right", "rotate_left", "rotate_right")
CHORES = ("wave", "type", "phone", "scratch", "walk")
DISTRACTIONS = ("picture", "head_turn", "sound", EYES_CLOSED, "task")
SURPRISES = ("picture", "sound")
GAZE_GRID = (0.08, 0.5, 0.92)
# One for each round. The forearm stays level in all, since to the IMU its slope is part of a gesture.
_POSITIONS = ("arm_out", "arm_higher", "arm_lower", "arm_bent")

READY_S, GESTURE_S, RETURN_S = 1.5, 2.0, 0.6
REFIT_READY_S, REFIT_GESTURE_S = 0.5, 1.2
_REFIT_RETURN_S, _REFIT_REST_S = 0.4, 1.5
_REPOSITION_S = 3.0
TILT_S, TILT_REPETITIONS = 1.4, 3
REFIT_S = 58.0  # no refit takes longer
MOST_REFIT_REPETITIONS = 1
LONGEST_LEAD_S = 3.0
MIND_TRIAL_S = 4.0
LOOK_S = 2.0


@dataclass(frozen=True)
class Choices:
    """All that a plan depends on."""

    hands_free: bool = False
    refit: bool = False
    headset: bool = True
    simulated: bool = False
    gestures: tuple[str, ...] = FULL_VOCABULARY
    repetitions: int = setting(5, "How often each gesture is made.", within=(3, 30))
    spell: float = setting(
        12.0, "Seconds of each spell of attention, distraction or arm use.", within=(2, 120)
    )
    tilt: bool = False
    seed: int = 0
    positions: bool = False  # the arm moves between rounds. Takes stored without this have no time for it


@dataclass(frozen=True)
class Step:
    """A span with one instruction. With `lead`, the pilot gets ready for the step after it."""

    duration: float
    label: str = ""  # none, where the pilot may be doing anything
    variant: str = ""
    lead: bool = False
    target: tuple[float, float] = (0.0, 0.0)

    @property
    def tests_eyes(self) -> bool:
        """Labels have no variants, so such a step gets a second one."""
        return (self.label, self.variant) == (DISTRACTED, EYES_CLOSED)


@dataclass(frozen=True)
class Trial:
    """The steps that are kept, or thrown away, together."""

    stage: str
    subject: str  # the name by which it is done again
    steps: tuple[Step, ...]
    attentive: bool = False  # the pilot attends throughout, as in flight
    position: str = ""  # of the arm, where that varies

    @property
    def duration(self) -> float:
        return sum(step.duration for step in self.steps)


def plan(choices: Choices) -> tuple[Trial, ...]:
    shuffler = random.Random(choices.seed)
    if choices.refit:
        return tuple(_gaze(shuffler) if choices.hands_free else _refit(choices.gestures, shuffler))
    if choices.hands_free:
        return (*_attention(choices), *_concentration(choices), *_gaze(shuffler))
    order = _rounds(choices.gestures, choices.repetitions, shuffler)
    gestures = (
        _positioned(_gesture(name, READY_S, GESTURE_S, choices.headset), index, choices)
        for index, name in enumerate(order)
    )
    return (*gestures, *_tilts(choices, shuffler), *_everyday(choices), *_attention(choices))


def _rounds(gestures: Sequence[str], count: int, shuffler: random.Random) -> Iterator[str]:
    """Shuffled round by round, so that a tiring arm and a slipping band touch every gesture alike."""
    for _ in range(count):
        yield from shuffler.sample(gestures, len(gestures))


def _gesture(name: str, ready: float, length: float, attentive: bool, back: float = RETURN_S) -> Trial:
    moves = [Step(length, name)]
    if name == RELAX:
        moves = [Step(RETURN_S, "to_relax"), Step(length - RETURN_S / 2, RELAX)]
    steps = (Step(ready, HOVER, lead=True), *moves, Step(back, "to_hover"))
    return Trial(GESTURES, name, steps, attentive)


def _positioned(trial: Trial, index: int, choices: Choices) -> Trial:
    if not choices.positions:
        return trial
    rounds, place = divmod(index, len(choices.gestures))
    position = _POSITIONS[rounds % len(_POSITIONS)]
    moving = (Step(_REPOSITION_S, variant=position),) if rounds and not place else ()
    return replace(trial, steps=(*moving, *trial.steps), position=position)


def _refit(gestures: Sequence[str], shuffler: random.Random) -> Iterator[Trial]:
    yield Trial(GESTURES, HOVER, (Step(_REFIT_REST_S, HOVER),))
    for name in _rounds(gestures, MOST_REFIT_REPETITIONS, shuffler):
        yield _gesture(name, REFIT_READY_S, REFIT_GESTURE_S, attentive=False, back=_REFIT_RETURN_S)


def _tilts(choices: Choices, shuffler: random.Random) -> Iterator[Trial]:
    """The loose hand is tilt mode's clutch, so it has to be known on a tilted arm too."""
    for name in _rounds(TILTS, TILT_REPETITIONS if choices.tilt else 0, shuffler):
        yield Trial(TILT, TILT, (Step(TILT_S, HOVER, lead=True), Step(TILT_S, HOVER, name)), choices.headset)


def _lead(choices: Choices) -> Step:
    return Step(min(LONGEST_LEAD_S, choices.spell / 4), lead=True)


def _everyday(choices: Choices) -> Iterator[Trial]:
    for chore in CHORES:
        yield Trial(EVERYDAY, EVERYDAY, (_lead(choices), Step(choices.spell, UNKNOWN, chore)))


def _attention(choices: Choices) -> Iterator[Trial]:
    lead = _lead(choices)
    for variant in DISTRACTIONS if choices.headset else ():
        if variant == "task" and choices.hands_free:
            continue  # mental work is how such a pilot clicks
        warning = () if variant in SURPRISES else (lead,)
        steps = (lead, Step(choices.spell, ATTENTIVE), *warning, Step(choices.spell, DISTRACTED, variant))
        yield Trial(ATTENTION, ATTENTION, steps)


def _concentration(choices: Choices) -> Iterator[Trial]:
    count = 2 * choices.repetitions
    for index in range(count if choices.headset else 0):
        # Take-off and landing are asked for with closed eyes, which change the EEG.
        variant = EYES_CLOSED if index % 3 == 2 else ""
        spells = (Step(MIND_TRIAL_S, label, variant) for label in (RESTING, CONCENTRATING))
        yield Trial(CONCENTRATION, CONCENTRATION, (_lead(choices), *spells), attentive=not variant)


def _gaze(shuffler: random.Random) -> Iterator[Trial]:
    targets = list(itertools.product(GAZE_GRID, GAZE_GRID))
    shuffler.shuffle(targets)
    # One trial, because the head must not move between the first target and the last.
    yield Trial(GAZE, GAZE, tuple(Step(LOOK_S, LOOK, target=target) for target in targets))
