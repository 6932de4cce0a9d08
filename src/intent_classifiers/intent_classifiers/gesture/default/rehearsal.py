"""Make up a long performance from a few repetitions: varied gestures, and near misses that must not count.

A moment has a set of acceptable answers, not one label: while a gesture begins or fades, both it and
"no command" are right, but any other command is wrong.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from heed_node.vocabulary import UNKNOWN
from intent_classifiers.gesture.default.frames import TURN, Frames, chained
from intent_classifiers.gesture.default.repetitions import Repetition
from intent_classifiers.gesture.default.ring import mixed, turning
from intent_classifiers.gesture.labels import is_command

# In frames, of 78 ms by default.
RISE = 3  # before a gesture must be recognised
FADE = 4  # for which a flick may linger
RELEASE = 2  # for which a held gesture may outlast its cue
REACTION = 6  # from a cue until the arm must obey it

# Spread of the natural logarithm.
STRENGTH = 0.25
CHANNEL_GAIN = 0.12
PACE = 0.15
CROSSTALK = 0.04
SLIP = 0.1  # electrodes
WOBBLE = 0.1  # rad
SHARES = dict(
    gesture=6.0, rest=1.5, other=1.5, burst=1.5, twisted=1.0, buried=1.0, blend=0.0, twitch=0.0, faint=0.0
)
OTHER_SPREAD = 2.0
OTHER_TURN = 0.5


@dataclass(frozen=True, eq=False)
class Passage:
    frames: Frames
    answers: NDArray[np.bool_]  # frame x label: which are acceptable

    def __getitem__(self, which: slice | NDArray) -> "Passage":
        return Passage(self.frames[which], self.answers[which])


class Rehearsal:
    def __init__(self, repetitions: Sequence[Repetition], labels: Sequence[str], rng: np.random.Generator):
        self._labels = list(labels)
        self._rng = rng
        self._idle = np.array([not is_command(label) for label in labels])
        self._gestures = [r for r in repetitions if is_command(r.gesture)]
        self._flicks = [r for r in self._gestures if not r.held]
        self._others = [r for r in repetitions if r.gesture == UNKNOWN]
        self._rests = [r for r in repetitions if not is_command(r.gesture) and r.gesture != UNKNOWN]
        self._channels = repetitions[0].frames.bands.shape[-1]

    def perform(self, length: int) -> Passage:
        """At least `length` frames."""
        S = SHARES
        kinds: list[tuple[Callable[[], Passage], float]] = [
            (self._gesture, S["gesture"] * bool(self._gestures)),
            (self._rest, S["rest"] * bool(self._rests)),
            (self._other_use, S["other"] * bool(self._others)),
            (self._stray_burst, S["burst"] * bool(self._others and self._gestures)),
            (self._wrong_muscles, S["twisted"] * bool(self._gestures)),
            (self._buried_flick, S["buried"] * bool(self._others and self._flicks)),
            (self._blend, S["blend"] * bool(self._flicks)),
            (self._twitch, S["twitch"] * bool(self._flicks)),
            (self._faint, S["faint"] * bool(self._flicks)),
        ]
        shares = np.array([share for _, share in kinds])
        passages: list[Passage] = []
        while length > 0:
            passage = kinds[self._rng.choice(len(kinds), p=shares / shares.sum())][0]()
            if passages:
                passage.answers[:RELEASE] |= passages[-1].answers[-1]
            passages.append(passage)
            length -= len(passage.frames)
        return _joined(passages)

    def _gesture(self) -> Passage:
        repetition = self._pick(self._gestures)
        passage = self._as_cued(repetition)
        if repetition.held and self._rng.random() < 0.5:
            # Go on holding, for however long.
            late = np.arange((repetition.onset + 2 * repetition.end) // 3, repetition.end)
            extra = np.resize(np.concatenate([late[::-1], late]), self._rng.integers(5, 30))
            passage = passage[np.concatenate([np.arange(repetition.end), extra])]
        return self._varied(passage)

    def _rest(self) -> Passage:
        return self._varied(self._as_cued(self._pick(self._rests)))

    def _other_use(self) -> Passage:
        return self._varied(self._snippet(self._rng.integers(15, 50)), OTHER_SPREAD, self._any_way_round())

    def _stray_burst(self) -> Passage:
        """Other use that starts from rest, as a gesture does."""
        burst = self._varied(self._snippet(self._rng.integers(3, 20)), OTHER_SPREAD, self._any_way_round())
        return _joined([self._pause(), burst, self._pause()])

    def _wrong_muscles(self) -> Passage:
        """A gesture's rhythm on other channels."""
        frames = self._pick(self._gestures).frames[:30]
        order = self._rng.permutation(self._channels)
        return self._varied(self._no_command(frames), mixing=np.eye(self._channels)[order])

    def _buried_flick(self) -> Passage:
        """What looks like a flick, in the midst of other use."""
        flick = self._pick(self._flicks)
        frames = flick.frames[flick.onset : flick.end]
        lead = self._varied(self._snippet(self._rng.integers(12, 26)), mixing=self._any_way_round())
        passage = _joined([lead, self._varied(self._no_command(frames))])
        if np.median(lead.frames.power[-10:].mean(axis=1)) < 0.15 * frames.power.mean():
            passage.answers[len(lead.frames) :] |= self._only(flick.gesture)
        return passage

    def _blend(self) -> Passage:
        flick = self._pick(self._flicks)
        other = self._snippet(len(flick.frames)).frames if self._others else self._pick(self._gestures).frames
        other = mixed(other[np.arange(len(flick.frames)) % len(other)], self._any_way_round())
        ratio = flick.frames.power.sum(axis=1) / (other.power.sum(axis=1) + 1e-6)
        share = np.zeros(len(other), np.float32)
        share[max(flick.onset - 1, 0) : flick.end + 1] = self._rng.uniform(0.5, 1)
        bands = (
            flick.frames.bands * (1 - share)[:, None, None, None]
            + other.bands * (share * ratio)[:, None, None, None]
        )
        return self._varied(self._no_command(replace(flick.frames, bands=bands)))

    def _twitch(self) -> Passage:
        flick = self._pick(self._flicks)
        start = self._rng.integers(flick.onset, flick.end)
        twitch = self._no_command(flick.frames[start : start + self._rng.integers(1, 3)])
        return _joined([self._pause(), self._varied(twitch), self._pause()])

    def _faint(self) -> Passage:
        flick = self._pick(self._flicks)
        scale = np.ones(len(flick.frames), np.float32)
        scale[max(flick.onset - 1, 0) : flick.end + 1] = self._rng.uniform(0.15, 0.35) ** 2
        return self._no_command(replace(flick.frames, bands=flick.frames.bands * scale[:, None, None, None]))

    def _pause(self) -> Passage:
        if self._rests:
            return self._varied(
                self._no_command(self._pick(self._rests).frames[REACTION:][: self._rng.integers(4, 20)])
            )
        return self._gesture()

    def _snippet(self, length: int) -> Passage:
        frames = self._pick(self._others).frames
        start = self._rng.integers(max(1, len(frames) - length))
        passage = self._no_command(frames[start : start + length])
        return passage

    def _as_cued(self, repetition: Repetition) -> Passage:
        passage = self._no_command(repetition.frames)
        answers, own = passage.answers, self._only(repetition.gesture)
        onset, end = repetition.onset, repetition.end
        reaction = min(REACTION, repetition.cued // 3)
        if is_command(repetition.gesture):
            answers[max(onset - 1, 0) : end + FADE] |= own
            answers[min(max(onset + RISE, reaction * repetition.held), end - 1) : end] = own
        else:
            answers[reaction:end] = own
        if any(r.held and r.gesture == repetition.previous for r in self._gestures):
            answers[:reaction] |= self._only(repetition.previous)
        return passage

    def _varied(self, passage: Passage, spread: float = 1.0, mixing: NDArray | None = None) -> Passage:
        rng, count = self._rng, self._channels
        if not len(passage.frames):
            return passage
        pace = rng.lognormal(0, PACE * spread)
        moments = np.arange(rng.random() * min(pace, 1), len(passage.frames), pace).astype(int)
        passage = passage[moments]
        gains = rng.lognormal(0, STRENGTH * spread) * rng.lognormal(0, CHANNEL_GAIN * spread, (count, 1))
        blur = turning(count, rng.normal(0, SLIP)) + rng.normal(0, CROSSTALK, (count, count))
        frames = mixed(passage.frames, gains * (blur if mixing is None else blur @ mixing))
        if frames.motion.size:
            motion = frames.motion @ Rotation.from_rotvec(rng.normal(0, WOBBLE, 3)).as_matrix()
            motion[:, TURN] *= pace * rng.lognormal(0, PACE)
            frames = replace(frames, motion=motion.astype(np.float32))
        return Passage(frames, passage.answers)

    def _any_way_round(self) -> NDArray:
        """Other use is far more varied than any recording of it, so turn and flip the band."""
        if self._rng.random() > OTHER_TURN:
            return np.eye(self._channels)
        return turning(self._channels, self._rng.integers(self._channels))[:: self._rng.choice((-1, 1))]

    def _no_command(self, frames: Frames) -> Passage:
        return Passage(frames, np.tile(self._idle, (len(frames), 1)))

    def _only(self, label: str) -> NDArray[np.bool_]:
        return np.arange(len(self._labels)) == self._labels.index(label)

    def _pick(self, repetitions: Sequence[Repetition]) -> Repetition:
        return repetitions[self._rng.integers(len(repetitions))]


def _joined(passages: Sequence[Passage]) -> Passage:
    return Passage(chained([p.frames for p in passages]), np.concatenate([p.answers for p in passages]))
