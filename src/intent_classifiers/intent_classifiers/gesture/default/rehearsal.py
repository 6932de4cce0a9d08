"""Make up a long performance from a few repetitions: varied gestures, and near misses that must not count.

A moment has a set of acceptable answers, not one label: while a gesture begins or fades, both it and
"no command" are right, but any other command is wrong.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from heed_node.vocabulary import HOVER, RESTS, UNKNOWN
from intent_classifiers.gesture.default.frames import TURN, Frames, chained
from intent_classifiers.gesture.default.repetitions import Repetition, quiet_power
from intent_classifiers.gesture.default.ring import mixed, turning
from intent_classifiers.gesture.labels import is_command

# How often each kind of passage comes up.
SHARES = {
    "gesture": 6.0,
    "rest": 1.5,
    "other use": 1.5,
    "stray burst": 1.5,
    "wrong muscles": 3.0,
    "buried flick": 1.0,
    "steady work": 2.0,
}

# In frames, of 78 ms by default.
RISE = 3  # before a gesture must be recognised; a long movement gets a third of its length
FADE = 4  # for which a flick may linger
RELEASE = 2  # for which a held gesture may outlast its cue
REACTION = 6  # from a cue until the arm must obey it
PASSABLE = 10  # for which steady work cannot be told from a flick

# Standard deviations; for factors, of their logarithm.
STRENGTH = 0.25
CHANNEL_GAIN = 0.12
PACE = 0.15
CROSSTALK = 0.04
SLIP = 0.1  # electrodes
WOBBLE = 0.1  # rad
LEAN = 0.3  # rad
SWELL = 0.35

WORKING = 4.0  # times the resting power is no longer rest
BURIED = 0.15  # of a flick's power, just before it, is a busy arm


@dataclass(frozen=True, eq=False)
class Passage:
    frames: Frames
    answers: NDArray[np.bool_]  # frame x label: which are acceptable

    def __getitem__(self, which: slice | NDArray) -> "Passage":
        return Passage(self.frames[which], self.answers[which])


class Rehearsal:
    def __init__(
        self,
        repetitions: Sequence[Repetition],
        labels: Sequence[str],
        period: float,
        rng: np.random.Generator,
    ) -> None:
        self._period = period
        self._rng = rng
        self._only = dict(zip(labels, np.eye(len(labels), dtype=bool), strict=True))
        self._idle = np.array([not is_command(label) for label in labels])
        self._gestures = [r for r in repetitions if is_command(r.gesture)]
        self._flicks = [r for r in self._gestures if not r.held]
        self._held = {r.gesture for r in self._gestures if r.held}
        self._others = [r for r in repetitions if r.gesture == UNKNOWN]
        self._rests = [r for r in repetitions if r.gesture in RESTS]
        self._working = WORKING * quiet_power(repetitions).mean()
        self._channels = repetitions[0].frames.bands.shape[-1]

    def perform(self, length: int) -> Passage:
        """At least `length` frames."""
        # Each kind, and what it is made from.
        kinds: dict[str, tuple[Callable[[], Passage], object]] = {
            "gesture": (self._gesture, self._gestures),
            "rest": (self._rest, self._rests),
            "other use": (self._other_use, self._others),
            "stray burst": (self._stray_burst, self._others and self._gestures),
            "wrong muscles": (self._wrong_muscles, self._gestures),
            "buried flick": (self._buried_flick, self._others and self._flicks),
            "steady work": (self._steady_work, self._flicks),
        }
        makers = [make for make, _ in kinds.values()]
        # Near misses would crowd out the gestures of a large vocabulary, so each gets a share.
        weights = SHARES | {"gesture": max(SHARES["gesture"], len({r.gesture for r in self._gestures}))}
        shares = np.array([weights[kind] * bool(material) for kind, (_, material) in kinds.items()])
        passages: list[Passage] = []
        while length > 0:
            passage = makers[self._rng.choice(len(makers), p=shares / shares.sum())]()
            if passages:
                passage.answers[:RELEASE] |= passages[-1].answers[-1]
            passages.append(passage)
            length -= len(passage.frames)
        return _joined(passages)

    def _gesture(self) -> Passage:
        repetition = self._pick(self._gestures)
        passage = self._as_cued(repetition)
        if repetition.held and self._rng.random() < 0.5:
            # Go on holding, for longer than any cue.
            late = np.arange((repetition.onset + 2 * repetition.end) // 3, repetition.end)
            extra = np.resize(np.concatenate([late[::-1], late]), self._rng.integers(5, 30))
            passage = passage[np.concatenate([np.arange(repetition.end), extra])]
        return self._varied(passage)

    def _rest(self) -> Passage:
        repetition = self._pick(self._rests)
        passage = self._as_cued(repetition)
        if repetition.gesture == HOVER and passage.frames.motion.size and self._rng.random() < 0.5:
            passage = self._steered(passage[_reaction(repetition) : repetition.cued])
        return self._varied(passage)

    def _steered(self, hover: Passage) -> Passage:
        """Hover stays hover while the arm leans one way and then another, as it does to steer by tilt."""
        level, leans = np.zeros(3), self._rng.normal(0, LEAN, (2, 3))
        path = np.repeat([level, *leans, level], (6, 14, 14, 6), axis=0)
        path = gaussian_filter1d(path, self._rng.uniform(1, 3), axis=0)
        hover = hover[np.arange(len(path)) % len(hover.frames)]
        motion = hover.frames.motion @ Rotation.from_rotvec(path).as_matrix()
        motion[:, TURN] += np.gradient(path, self._period, axis=0)
        return Passage(replace(hover.frames, motion=motion.astype(np.float32)), hover.answers)

    def _other_use(self, shortest: int = 15, longest: int = 50, spread: float = 2.0) -> Passage:
        frames, length = self._pick(self._others).frames, int(self._rng.integers(shortest, longest))
        start = self._rng.integers(max(1, len(frames) - length))
        mixing = np.eye(self._channels)
        if self._rng.random() < 0.5:
            # Other use is far more varied than any recording of it, so turn and flip the band.
            steps = int(self._rng.integers(self._channels))
            mixing = turning(self._channels, steps)[:: self._rng.choice((-1, 1))]
        return self._varied(self._no_command(frames[start : start + length]), spread, mixing)

    def _stray_burst(self) -> Passage:
        """Other use that starts from rest, as a gesture does."""
        return _joined([self._pause(), self._other_use(3, 20), self._pause()])

    def _wrong_muscles(self) -> Passage:
        """A gesture's rhythm on other channels."""
        order = self._rng.permutation(self._channels)
        if (order == np.arange(self._channels)).all():  # likely only with few channels
            return self._gesture()
        passage = self._no_command(self._pick(self._gestures).frames[:30])
        return self._varied(passage, mixing=np.eye(self._channels)[order])

    def _buried_flick(self) -> Passage:
        """What looks like a flick, in the midst of other use."""
        flick = self._pick(self._flicks)
        lead = self._other_use(12, 26, spread=1.0)
        movement = self._varied(self._no_command(flick.frames[flick.onset : flick.end]))
        if np.median(lead.frames.power[-10:].mean(axis=1)) < BURIED * movement.frames.power.mean():
            movement.answers[:] |= self._only[flick.gesture]
        return _joined([lead, movement])

    def _steady_work(self) -> Passage:
        """A flick's muscles working on and on, as they do to type or to hold a phone."""
        rng, flick = self._rng, self._pick(self._flicks)
        frames = flick.frames[np.repeat(rng.integers(flick.onset, flick.end, rng.integers(12, 30)), 2)]
        knots = np.linspace(0, len(frames), len(frames) // 4)
        swell = np.interp(np.arange(len(frames)), knots, rng.lognormal(0, SWELL, len(knots)))
        power = (rng.uniform(0.25, 1) * swell).astype(np.float32) ** 2
        passage = self._no_command(replace(frames, bands=frames.bands * power[:, None, None, None]))
        passage.answers[:PASSABLE] |= self._only[flick.gesture]
        return self._varied(passage, spread=1.5)

    def _pause(self) -> Passage:
        if not self._rests:
            return self._gesture()
        rest = self._pick(self._rests)
        return self._varied(self._no_command(rest.frames[_reaction(rest) :][: self._rng.integers(4, 20)]))

    def _as_cued(self, repetition: Repetition) -> Passage:
        answers = np.tile(self._idle, (len(repetition.frames), 1))
        own, onset, end = self._only[repetition.gesture], repetition.onset, repetition.end
        due = _reaction(repetition)
        if is_command(repetition.gesture):
            answers[max(onset - 1, 0) : end + FADE] |= own
            due = max(onset + RISE, due if repetition.held else onset + (end - onset) // 3)
        answers[min(due, end - 1) : end] = own
        if repetition.previous in self._held:
            answers[: _reaction(repetition)] |= self._only[repetition.previous]
        return Passage(repetition.frames, answers)

    def _varied(self, passage: Passage, spread: float = 1.0, mixing: NDArray | None = None) -> Passage:
        """Faster or slower, harder or softer, and with the band a little out of place."""
        rng, count = self._rng, self._channels
        pace = rng.lognormal(0, PACE * spread)
        moments = np.arange(rng.random() * min(pace, 1), len(passage.frames), pace).astype(int)
        passage = passage[moments.clip(max=len(passage.frames) - 1)]
        gains = rng.lognormal(0, STRENGTH * spread) * rng.lognormal(0, CHANNEL_GAIN * spread, (count, 1))
        blur = turning(count, rng.normal(0, SLIP)) + rng.normal(0, CROSSTALK, (count, count))
        frames = mixed(passage.frames, gains * (blur if mixing is None else blur @ mixing))
        if frames.motion.size:
            motion = frames.motion @ Rotation.from_rotvec(rng.normal(0, WOBBLE, 3)).as_matrix()
            motion[:, TURN] *= pace * rng.lognormal(0, PACE)
            frames = replace(frames, motion=motion.astype(np.float32))
        return Passage(frames, passage.answers)

    def _no_command(self, frames: Frames) -> Passage:
        working = frames.power.mean(axis=1, keepdims=True) > self._working
        return Passage(frames, np.where(working, self._only[UNKNOWN], self._idle))

    def _pick(self, repetitions: Sequence[Repetition]) -> Repetition:
        return repetitions[int(self._rng.integers(len(repetitions)))]


def _reaction(repetition: Repetition) -> int:
    return min(REACTION, repetition.cued // 3)


def _joined(passages: Sequence[Passage]) -> Passage:
    return Passage(chained([p.frames for p in passages]), np.concatenate([p.answers for p in passages]))
