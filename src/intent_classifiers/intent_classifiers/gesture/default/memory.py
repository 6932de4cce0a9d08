"""A profile remembers its repetitions, so that a few new ones are enough when the band is put on again."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from heed_node.errors import HeedError
from intent_classifiers.gesture.default import _constants
from intent_classifiers.gesture.default.frames import TILT, Frames, chained
from intent_classifiers.gesture.default.repetitions import Repetition
from intent_classifiers.gesture.default.ring import _turned, mixed
from intent_classifiers.gesture.labels import is_command
from intent_classifiers.profile import Profile

MEMORY = "memory"
REMEMBERED_FRAMES = 1500  # of each gesture, newest first: two minutes
TURN_STEP = 0.125  # electrodes
_GAIN_COST = 0.3  # gains could explain away a turn, but real ones differ little
_IMU_TURN = 0.5  # electrodes; a smaller turn of the IMU is lost in the pilot's own variation


def remember(repetitions: Sequence[Repetition], labels: Sequence[str]) -> bytes:
    room = dict.fromkeys(labels, REMEMBERED_FRAMES)
    kept: list[Repetition] = []
    for repetition in reversed(repetitions):
        if room[repetition.gesture] > 0:
            room[repetition.gesture] -= len(repetition.frames)
            kept.insert(0, repetition)
    frames = chained([r.frames for r in kept])
    index = [
        (
            labels.index(r.gesture),
            labels.index(r.previous if r.previous in labels else r.gesture),
            r.cued,
            len(r.frames),
        )
        for r in kept
    ]
    return _constants.stored(MEMORY, {"index": index, **vars(frames)})


def recall(profile: Profile, labels: Sequence[str], like: Frames) -> list[Repetition]:
    damaged = HeedError(f"{profile.folder}: its remembered repetitions are damaged. Train without --from.")
    arrays = _constants.read(profile, MEMORY)
    shapes = [(4,), *(array.shape[1:] for array in vars(like).values())]
    if [np.shape(a)[1:] for a in arrays] != shapes or not all(np.isfinite(a).all() for a in arrays):
        raise damaged
    index, frames = arrays[0].astype(int), Frames(*arrays[1:])
    names, cued, lengths = index[:, :2], index[:, 2], index[:, 3]
    if not (
        len(index)
        and ((names >= 0) & (names < len(labels))).all()
        and ((cued > 0) & (cued <= lengths)).all()
        and {len(array) for array in arrays[1:]} == {lengths.sum()}
        and (frames.power >= 0).all()
    ):
        raise damaged
    return [
        Repetition(labels[gesture], frames[stop - length : stop], count, labels[previous])
        for (gesture, previous, count, length), stop in zip(index.tolist(), lengths.cumsum(), strict=True)
    ]


def refitted(old: Sequence[Repetition], new: Sequence[Repetition], floor: float) -> list[Repetition]:
    """The old repetitions as the band would have measured them where it sits now."""
    shared = sorted(filter(is_command, {r.gesture for r in old} & {r.gesture for r in new}))
    if len(shared) < 2:
        return list(old)
    before, now = _typical(old, shared), _typical(new, shared)
    channels = before.bands.shape[-1]
    # A band pulled on from its other end reverses the ring.
    placements = product((False, True), np.arange(-channels / 2, channels / 2, TURN_STEP).tolist())

    def placed(frames: Frames, reverse: bool, steps: float) -> Frames:
        return _turned(mixed(frames, np.eye(channels)[::-1]) if reverse else frames, steps)

    def mismatch(placement: tuple[bool, float]) -> NDArray:
        return np.log((now.power + floor) / (placed(before, *placement).power + floor))

    def misfit(placement: tuple[bool, float]) -> float:
        error = mismatch(placement)
        error -= error.mean(axis=1, keepdims=True)
        return error.var(axis=0).mean() + _GAIN_COST * error.mean(axis=0).var()

    reverse, steps = min(placements, key=misfit)
    gains = np.diag(np.exp(mismatch((reverse, steps)).mean(axis=0) / 2))
    axes = np.eye(3, dtype=np.float32)
    if before.motion.size and (reverse or abs(steps) >= _IMU_TURN):
        axes = _axes(before.motion[:, TILT], now.motion[:, TILT], reverse)
    moved = (mixed(placed(r.frames, reverse, steps), gains) for r in old)
    return [replace(r, frames=replace(f, motion=f.motion @ axes)) for r, f in zip(old, moved, strict=True)]


def _axes(before: NDArray, now: NDArray, reverse: bool) -> NDArray[np.float32]:
    """What takes the IMU's old vectors to its new ones. The band can only roll about x, along the forearm."""
    end_for_end = np.diag([-1.0, -1.0, 1.0] if reverse else [1.0, 1.0, 1.0])
    old, new = (vectors[:, 1] + 1j * vectors[:, 2] for vectors in (before @ end_for_end, now))
    roll = Rotation.from_rotvec([np.angle(np.vdot(old, new)), 0, 0])
    return (end_for_end @ roll.as_matrix().T).astype(np.float32)


def _typical(repetitions: Sequence[Repetition], gestures: Sequence[str]) -> Frames:
    """One frame for each gesture: the mean of its movements."""
    movements = [
        chained([r.frames[r.onset : r.end] for r in repetitions if r.gesture == g]) for g in gestures
    ]
    return chained([Frames(*(a.mean(axis=0, keepdims=True) for a in vars(m).values())) for m in movements])
