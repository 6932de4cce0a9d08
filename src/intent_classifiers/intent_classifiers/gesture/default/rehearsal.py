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
from intent_classifiers.gesture.default.ring import _interpolation, _reshaped
from intent_classifiers.gesture.labels import is_command

# How often each kind of passage comes up.
SHARES = {
    "gesture": 6.0,
    "rest": 1.5,
    "other use": 1.5,
    "stray burst": 1.5,
    "wrong muscles": 0.5,  # the verifier turns away most of these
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
STRENGTH = 0.3
CHANNEL_GAIN = 0.17
PACE = 0.15
CROSSTALK = 0.04
SLIP = 0.15  # electrodes
WOBBLE = 0.1  # rad
LEAN = 0.3  # rad
SWELL = 0.35
_POSTURE = 0.8

_CLUTCH_SPREAD = 0.6  # times those

WORKING = 4.0  # times the resting power is no longer rest
BURIED = 0.15  # of a flick's power, just before it, is a busy arm


@dataclass(frozen=True, eq=False)
class Passage:
    frames: Frames
    answers: NDArray[np.bool_]  # frame x label: which are acceptable

    def __getitem__(self, which: slice | NDArray) -> "Passage":
        return Passage(self.frames[which], self.answers[which])


@dataclass(frozen=True, eq=False)
class _Sketch:
    """A passage before it is rendered, which is far quicker for all of them at once."""

    moments: NDArray[np.intp]  # into the rehearsal's material
    answers: NDArray[np.bool_]
    strengths: NDArray[np.float64]  # of each frame
    spread: float = 1.0  # how much it varies, beside a gesture
    pace: float = 1.0
    order: NDArray[np.intp] | None = None  # of the channels

    def __getitem__(self, which: slice | NDArray) -> "_Sketch":
        picked = self.moments[which], self.answers[which], self.strengths[which]
        return _Sketch(*picked, self.spread, self.pace, self.order)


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
        self._quiet = quiet_power(repetitions)
        self._channels = len(self._quiet)
        self._material = [r.frames for r in repetitions]
        ends = np.cumsum([len(frames) for frames in self._material])
        self._moments = {
            r: np.arange(end - len(r.frames), end) for r, end in zip(repetitions, ends, strict=True)
        }
        self._loudness = chained(self._material).power.mean(axis=1)
        self._count = int(ends[-1])  # of frames in the material
        self._cued = {r: self._as_cued(r) for r in self._gestures + self._rests}

    def perform(self, length: int) -> Passage:
        """At least `length` frames."""
        # Each kind, and what it is made from.
        kinds: dict[str, tuple[Callable[[], list[_Sketch]], object]] = {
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
        shares = np.cumsum([weights[kind] * bool(material) for kind, (_, material) in kinds.items()])
        sketches: list[_Sketch] = []
        while length > 0:
            new = makers[shares.searchsorted(self._rng.random() * shares[-1], side="right")]()
            if sketches:
                new[0].answers[:RELEASE] |= sketches[-1].answers[-1]
            sketches += new
            length -= sum(len(sketch.moments) for sketch in new)
        return Passage(self._rendered(sketches), np.concatenate([sketch.answers for sketch in sketches]))

    def _gesture(self) -> list[_Sketch]:
        repetition = self._pick(self._gestures)
        sketch = self._cued[repetition]
        if repetition.held and self._rng.random() < 0.5:
            # Go on holding, for longer than any cue.
            late = np.arange((repetition.onset + 2 * repetition.end) // 3, repetition.end)
            extra = np.resize(np.concatenate([late[::-1], late]), self._rng.integers(5, 30))
            sketch = sketch[np.concatenate([np.arange(repetition.end), extra])]
        return [self._varied(sketch)]

    def _rest(self) -> list[_Sketch]:
        repetition = self._pick(self._rests)
        sketch = self._cued[repetition]
        if repetition.gesture == HOVER and repetition.frames.motion.size and self._rng.random() < 0.5:
            sketch = self._steered(repetition)
        # With an IMU, a rest may be the clutch of tilt mode. It must not grow to take in light work.
        return [self._varied(sketch, _CLUTCH_SPREAD if repetition.frames.motion.size else 1.0)]

    def _steered(self, hover: Repetition) -> _Sketch:
        """Hover stays hover while the arm leans one way and then another, as it does to steer by tilt."""
        level, leans = np.zeros(3), self._rng.normal(0, LEAN, (2, 3))
        path = np.repeat([level, *leans, level], (6, 14, 14, 6), axis=0)
        path = gaussian_filter1d(path, self._rng.uniform(1, 3), axis=0)
        which = np.resize(np.arange(_reaction(hover), hover.cued), len(path))
        frames = hover.frames[which]
        motion = frames.motion @ Rotation.from_rotvec(path).as_matrix()
        motion[:, TURN] += np.gradient(path, self._period, axis=0)
        self._material.append(replace(frames, motion=motion.astype(np.float32)))
        self._count += len(path)
        return replace(self._cued[hover][which], moments=np.arange(self._count - len(path), self._count))

    def _other_use(self, shortest: int = 15, longest: int = 50, spread: float = 2.0) -> list[_Sketch]:
        moments, length = self._moments[self._pick(self._others)], int(self._rng.integers(shortest, longest))
        start = self._rng.integers(max(1, len(moments) - length))
        order = None
        if self._rng.random() < 0.5:
            # Other use is far more varied than any recording of it, so turn and flip the band.
            way = 1 if self._rng.random() < 0.5 else -1
            order = (way * np.arange(self._channels) + self._rng.integers(self._channels)) % self._channels
        return [self._varied(self._no_command(moments[start : start + length]), spread, order)]

    def _stray_burst(self) -> list[_Sketch]:
        """Other use that starts from rest, as a gesture does."""
        return self._pause() + self._other_use(3, 20) + self._pause()

    def _wrong_muscles(self) -> list[_Sketch]:
        """A gesture's rhythm on other channels."""
        order = self._rng.permutation(self._channels)
        if (order == np.arange(self._channels)).all():  # likely only with few channels
            return self._gesture()
        return [self._varied(self._no_command(self._moments[self._pick(self._gestures)][:30]), order=order)]

    def _buried_flick(self) -> list[_Sketch]:
        """What looks like a flick, in the midst of other use."""
        flick = self._pick(self._flicks)
        [lead] = self._other_use(12, 26, spread=1.0)
        movement = self._varied(self._no_command(self._moments[flick][flick.onset : flick.end]))
        before, during = (self._loudness[s.moments] * s.strengths**2 for s in (lead[-10:], movement))
        if np.sort(before)[len(before) // 2] < BURIED * during.mean():
            movement.answers[:] |= self._only[flick.gesture]
        return [lead, movement]

    def _steady_work(self) -> list[_Sketch]:
        """A flick's muscles working on and on, as they do to type or to hold a phone."""
        rng, flick = self._rng, self._pick(self._flicks)
        moments = self._moments[flick][
            np.repeat(rng.integers(flick.onset, flick.end, rng.integers(12, 30)), 2)
        ]
        knots = np.linspace(0, len(moments), len(moments) // 4)
        swell = np.interp(np.arange(len(moments)), knots, rng.lognormal(0, SWELL, len(knots)))
        sketch = self._no_command(moments, rng.uniform(0.25, 1) * swell)
        sketch.answers[:PASSABLE] |= self._only[flick.gesture]
        return [self._varied(sketch, spread=1.5)]

    def _pause(self) -> list[_Sketch]:
        if not self._rests:
            return self._gesture()
        rest = self._pick(self._rests)
        return [
            self._varied(
                self._no_command(self._moments[rest][_reaction(rest) :][: self._rng.integers(4, 20)])
            )
        ]

    def _as_cued(self, repetition: Repetition) -> _Sketch:
        answers = np.tile(self._idle, (len(repetition.frames), 1))
        own, onset, end = self._only[repetition.gesture], repetition.onset, repetition.end
        due = _reaction(repetition)
        if is_command(repetition.gesture):
            answers[max(onset - 1, 0) : end + FADE] |= own
            due = max(onset + RISE, due if repetition.held else onset + (end - onset) // 3)
        answers[min(due, end - 1) : end] = own
        if repetition.previous in self._held:
            answers[: _reaction(repetition)] |= self._only[repetition.previous]
        return _Sketch(self._moments[repetition], answers, np.ones(len(answers)))

    def _no_command(self, moments: NDArray[np.intp], strengths: NDArray | None = None) -> _Sketch:
        strengths = np.ones(len(moments)) if strengths is None else strengths
        working = self._loudness[moments] * strengths**2 > WORKING * self._quiet.mean()
        return _Sketch(moments, np.where(working[:, None], self._only[UNKNOWN], self._idle), strengths)

    def _varied(self, sketch: _Sketch, spread: float = 1.0, order: NDArray | None = None) -> _Sketch:
        """Faster or slower, and harder or softer."""
        rng, length = self._rng, len(sketch.moments)
        pace = rng.lognormal(0, PACE * spread)
        which = np.minimum(np.arange(rng.random() * min(pace, 1), length, pace).astype(int), length - 1)
        strengths = sketch.strengths[which] * rng.lognormal(0, STRENGTH * spread)
        return _Sketch(sketch.moments[which], sketch.answers[which], strengths, spread, pace, order)

    def _rendered(self, sketches: Sequence[_Sketch]) -> Frames:
        """Each with the band a little out of place, and the arm held a little differently."""
        rng, count, channels = self._rng, len(sketches), self._channels
        owners = np.repeat(np.arange(count), [len(sketch.moments) for sketch in sketches])
        frames = chained(self._material)[np.concatenate([sketch.moments for sketch in sketches])]
        spreads = np.array([sketch.spread for sketch in sketches])[:, None]
        gains = np.exp(rng.normal(0, CHANNEL_GAIN, (count, channels)) * spreads)
        mixing = np.eye(channels) + rng.normal(0, CROSSTALK, (count, channels, channels))
        for index, sketch in enumerate(sketches):
            if sketch.order is not None:
                mixing[index] = mixing[index][sketch.order]
        strengths = np.concatenate([sketch.strengths for sketch in sketches])[:, None, None]
        mixing = ((gains[:, :, None] * mixing)[owners] * strengths).astype(np.float32)[:, None]
        frames = replace(frames, bands=mixing @ frames.bands @ mixing.swapaxes(2, 3))
        frames = _reshaped(frames, _interpolation(channels, rng.normal(0, SLIP, count))[owners])
        # The muscles that hold the arm up change with its position, and keep working through a gesture.
        postures = rng.normal(0, _POSTURE, (count, channels))
        postures = (postures + np.roll(postures, 1, axis=1)) / 2**0.5
        holding = (self._quiet.mean() * np.expm1(2 * postures).clip(0) / 2).astype(np.float32)
        holding *= (rng.random((count, 1)) < 0.5) & (spreads > _CLUTCH_SPREAD)
        flutter = rng.gamma(6, 1 / 6, (len(owners), 1, channels)).astype(np.float32)
        np.einsum("tbcc->tbc", frames.bands)[:] += holding[owners, None] * flutter
        if frames.motion.size:
            motion = (
                frames.motion @ Rotation.from_rotvec(rng.normal(0, WOBBLE, (count, 3))).as_matrix()[owners]
            )
            paces = np.array([sketch.pace for sketch in sketches]) * rng.lognormal(0, PACE, count)
            motion[:, TURN] *= paces[owners, None]
            frames = replace(frames, motion=motion.astype(np.float32))
        return frames

    def _pick(self, repetitions: Sequence[Repetition]) -> Repetition:
        return repetitions[int(self._rng.integers(len(repetitions)))]


def _reaction(repetition: Repetition) -> int:
    return min(REACTION, repetition.cued // 3)
