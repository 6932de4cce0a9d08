"""Learn the model across people: a ridge regression for each layout, scaled on people who were left out."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from heed_node.vocabulary import ATTENTIVE, DISTRACTED
from intent_classifiers.distraction._eyes.measures import INPUTS, Meter, Run, inputs
from intent_classifiers.distraction._eyes.score import smoothed
from intent_classifiers.distraction._eyes.shipped import EyesModel, Facts
from intent_classifiers.distraction._eyes.sites import LAYOUTS, UNNAMED, layout_of, members
from intent_classifiers.distraction.model import PERIOD_S
from intent_classifiers.eeg.frames import FRAME_S, Frame, Framer
from intent_classifiers.eeg.linear import linear_network
from intent_classifiers.eeg.montage import Montage
from intent_classifiers.eeg.survey import under
from signal_sync.streams import EEG, EPOC_CHANNELS, Recording

CREDIT = (
    "Learnt from EEG by van Hees et al. 2018, Zenodo 1252141. "
    "CC BY 4.0 according to a third party, not confirmed."
)
STEP_S = 3 * PERIOD_S  # closer frames say nothing new
RIDGE = 0.6
FALSE_SHARE = 0.045  # of open-eyed time, that scores above 1
LOUDEST_SHARE = 0.99
FEWEST_PEOPLE = 4


@dataclass(frozen=True, eq=False)
class Person:
    digest: str
    calibration: Run  # with open eyes
    test: Run
    opened: NDArray[np.bool_]  # these two mark the test's frames
    closed: NDArray[np.bool_]

    @classmethod
    def of(cls, calibration: Recording, test: Recording) -> "Person":
        """In the test, `distracted` means closed eyes."""
        run = _run(test)
        opened, closed = (under(test.labels, name, run.times, FRAME_S) for name in (ATTENTIVE, DISTRACTED))
        if not (opened.any() and closed.any()):
            raise HeedError(f"{test.source}: needs EEG labelled {ATTENTIVE}, and some labelled {DISTRACTED}.")
        return cls(digest_of(test), _run(calibration), run, opened, closed)


def digest_of(test: Recording) -> str:
    eeg = test.streams.get(EEG)
    return hashlib.sha256(np.rint(eeg.values).astype("<i4").tobytes() if eeg else b"").hexdigest()[:12]


class Lessons:
    """What these people teach, with and without each of them. Layouts not in `codes` stay empty."""

    def __init__(self, people: Sequence[Person], codes: Iterable[int] = range(LAYOUTS)) -> None:
        if len(people) < FEWEST_PEOPLE:
            raise HeedError(f"the eyes model needs {FEWEST_PEOPLE} people or more, and has {len(people)}.")
        self._people = people
        # By the person left out, and last with nobody left out.
        self._weights = np.zeros((len(people) + 1, INPUTS + 1, LAYOUTS))
        self._caught = np.zeros((len(people) + 1, LAYOUTS))
        for code in codes:
            self._learn(code)

    def model(self, without: str = "") -> EyesModel:
        """`without` is a person's digest."""
        digests = [person.digest for person in self._people]
        fold = digests.index(without) if without else len(digests)
        people = [person for person in self._people if person.digest != without]
        bands = np.hstack([person.calibration.usual_bands() for person in people])
        facts = Facts(
            CREDIT,
            tuple(person.digest for person in people),
            _rounded(np.median(bands, axis=1)),
            _rounded(np.quantile(bands, LOUDEST_SHARE, axis=1)),
            _rounded(self._caught[fold]),
        )
        weights = self._weights[fold].round(5)  # so that another machine's rounding errors do not show
        return EyesModel(linear_network(weights[:-1], weights[-1], np.eye(INPUTS)), facts)

    def _learn(self, code: int) -> None:
        people, count = self._people, len(self._people)
        names = ("",) * len(EPOC_CHANNELS) if code == UNNAMED else EPOC_CHANNELS
        layout = layout_of(names, members(names, code) | (code == UNNAMED))
        usual = np.array([np.median(Meter()(p.calibration, layout, STEP_S), axis=0) for p in people])
        measures = [Meter()(person.test, layout, STEP_S) for person in people]
        own = np.array([_moments(*each) for each in zip(people, measures, usual, strict=True)])
        weights = [_ridge(own.sum(axis=0) - left_out) for left_out in (*own, 0)]
        scores = [_with_one(inputs(measures[at], usual[at])) @ weights[at] for at in range(count)]
        scores = [smoothed(score, STEP_S) for score in scores]
        for fold, weight in enumerate(weights):
            others = [(people[at], scores[at]) for at in range(count) if at != fold]
            opened = np.concatenate([score[person.opened] for person, score in others])
            level, threshold = np.quantile(opened, [0.5, 1 - FALSE_SHARE])
            weight[-1] -= level
            self._weights[fold, :, code] = weight / (threshold - level)
            self._caught[fold, code] = np.mean([np.mean(score[p.closed] > threshold) for p, score in others])


def _run(recording: Recording) -> Run:
    if EEG not in recording.streams:
        raise HeedError(f"{recording.source}: has no EEG to learn from.")
    framer = Framer(Montage(floors=dict.fromkeys(EPOC_CHANNELS, 1.0)), STEP_S)
    framer.check(recording, "The eyes model is learnt from an EPOC's electrodes.")
    frames = [frame for frame in framer.add(recording.streams[EEG]) if isinstance(frame, Frame)]
    if not frames:
        raise HeedError(f"{recording.source}: has not a second of sound EEG.")
    return Run.of(frames)


def _moments(person: Person, measures: NDArray, usual: NDArray) -> NDArray:
    """The mean products of the inputs, a one and the truth. Each person and each state weighs the same."""
    rows, masks = _with_one(inputs(measures, usual)), (person.opened, person.closed)
    states = [np.insert(rows[mask], INPUTS + 1, truth, axis=1) for truth, mask in enumerate(masks)]
    return np.mean([state.T @ state / len(state) for state in states], axis=0)


def _ridge(moments: NDArray) -> NDArray:
    moments = moments / moments[INPUTS, INPUTS]
    return np.linalg.solve(moments[:-1, :-1] + np.diag([RIDGE] * INPUTS + [0]), moments[:-1, -1])


def _with_one(rows: NDArray) -> NDArray:
    return np.hstack([rows, np.ones((len(rows), 1))])


def _rounded(values: NDArray) -> tuple[float, ...]:
    return tuple(float(f"{value:.3g}") for value in values)
