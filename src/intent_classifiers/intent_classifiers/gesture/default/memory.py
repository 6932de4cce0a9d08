"""A profile remembers its repetitions, so that a few new ones are enough when the band is put on again."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper

from heed_node.errors import HeedError
from intent_classifiers.export import graph_model
from intent_classifiers.gesture.default.frames import Frames, chained
from intent_classifiers.gesture.default.repetitions import Repetition
from intent_classifiers.gesture.default.ring import mixed, turning
from intent_classifiers.gesture.labels import is_command
from intent_classifiers.profile import Profile

MEMORY = "memory"
REMEMBERED_FRAMES = 1500  # of each gesture, newest first: two minutes
TURN_STEP = 0.25  # electrodes


def remember(repetitions: Sequence[Repetition], labels: Sequence[str]) -> bytes:
    """An ONNX graph whose outputs are constants, which keeps a profile to two kinds of file."""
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
    arrays = {"index": np.array(index, np.float32), **vars(frames)}
    nodes = [
        helper.make_node("Constant", [], [k], value=numpy_helper.from_array(v)) for k, v in arrays.items()
    ]
    outputs = [helper.make_tensor_value_info(k, TensorProto.FLOAT, v.shape) for k, v in arrays.items()]
    unused = helper.make_tensor_value_info("nothing", TensorProto.FLOAT, [1])
    return graph_model(helper.make_graph(nodes, MEMORY, [unused], outputs)).SerializeToString()


def recall(profile: Profile, labels: Sequence[str], like: Frames) -> list[Repetition]:
    damaged = HeedError(f"{profile.folder}: its remembered repetitions are damaged. Train without --from.")
    arrays = profile.network("gesture", MEMORY).outputs([0])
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
    turns = [turning(channels, steps) for steps in np.arange(0, channels, TURN_STEP)]
    # A band pulled on from its other end reverses the ring.
    placements = turns + [turn[::-1] for turn in turns]

    def mismatch(placement: NDArray) -> NDArray:
        return np.log((now.power + floor) / (mixed(before, placement).power + floor))

    def misfit(placement: NDArray) -> float:
        error = mismatch(placement)
        return (error - error.mean(axis=1, keepdims=True)).var()

    placement = min(placements, key=misfit)
    gains = np.exp(mismatch(placement).mean(axis=0) / 2)
    return [replace(r, frames=mixed(r.frames, gains[:, None] * placement)) for r in old]


def _typical(repetitions: Sequence[Repetition], gestures: Sequence[str]) -> Frames:
    """One frame for each gesture: the mean of its movements."""
    movements = [
        chained([r.frames[r.onset : r.end] for r in repetitions if r.gesture == g]) for g in gestures
    ]
    return chained([Frames(*(a.mean(axis=0, keepdims=True) for a in vars(m).values())) for m in movements])
