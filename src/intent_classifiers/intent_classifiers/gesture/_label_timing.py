"""Refuse a calibration whose labels do not line up with its movements, and say by how much."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from heed_node.vocabulary import UNKNOWN
from intent_classifiers.gesture.labels import LONGEST_CUE_S, repetitions_of
from intent_classifiers.gesture.section import kind_of
from intent_classifiers.gesture.signal import LARGEST_VALUE
from signal_sync.streams import Recording, Stream

SHIFTS = np.arange(-100, 101) / 10  # s, by which the labels might be late
SLOW_PILOT_S, KEEN_PILOT_S = 1.2, 0.5  # by which a pilot may follow the cues, or foresee them
GAP_S = 0.25
FEWEST_CUES = 10
FEWEST_CHANGED = 1 / 3  # or the cues come in rounds, and a shift by one round only hides a few slips
SPLITS = 8  # places at which the labels' own clock might have jumped
# Shares of the variation between cues that their labels leave unexplained:
SUSPECT = 0.2  # no shift is looked for below this
BETTER = 0.5  # times what is left as they stand, and
CONVINCING = 0.35  # at most this, with the shift


@dataclass(frozen=True)
class _Shift:
    unexplained: float
    late: float  # s
    since: float  # the time on the labels' clock from which it applies
    changed: float  # the share of the cues from then on that it puts over a different signal


def check_timing(recording: Recording) -> None:
    muscle = recording.muscle
    assert muscle is not None
    steps = np.diff(muscle.times, prepend=muscle.times[:1])
    gap, after = float(steps.max(initial=0)), int(steps.argmax()) if len(steps) else 0
    if gap > GAP_S:
        closed = replace(muscle, times=muscle.times - gap * (np.arange(len(muscle)) >= after))
        cues = _Cues(replace(recording, streams={kind_of(muscle): closed}))
        if cues.are_enough and _convinces(cues.unexplained(closed.times), cues.unexplained(muscle.times)):
            raise HeedError(
                f"{recording.source}: the signal's clock jumps by {gap:.1f} s at "
                f"{muscle.times[after - 1]:.1f} s, and the labels' does not. Mend the times, or record again."
            )
    cues = _Cues(recording)
    if not cues.are_enough or (unexplained := cues.unexplained(muscle.times)) < SUSPECT:
        return
    whole = cues.best_shift(muscle.times, -np.inf)
    starts = cues.edges[:, 0]
    splits = [
        part[0] for part in np.array_split(starts, SPLITS)[1:] if (starts >= part[0]).sum() >= FEWEST_CUES
    ]
    later = min(
        (cues.best_shift(muscle.times, at) for at in splits), key=lambda s: s.unexplained, default=whole
    )
    shift = later if later.unexplained < 0.8 * whole.unexplained else whole
    is_material = shift.changed > FEWEST_CHANGED and not -SLOW_PILOT_S < shift.late < KEEN_PILOT_S
    if is_material and _convinces(shift.unexplained, unexplained):
        how = f"about {abs(shift.late):.1f} s {'late' if shift.late > 0 else 'early'}"
        when = "" if shift is whole else f" from about {shift.since:.0f} s on, as if a clock jumped there"
        raise HeedError(f"{recording.source}: the labels are {how}{when}. Mend their times, or record again.")


def _convinces(mended: float, as_it_stands: float) -> bool:
    return as_it_stands >= SUSPECT and mended < min(BETTER * as_it_stands, CONVINCING)


class _Cues:
    """A recording's gestures, and how well their names explain the signal beneath them."""

    def __init__(self, recording: Recording) -> None:
        assert recording.muscle is not None
        # A label that runs for long holds many movements, and its edges say little.
        long = {label.name for label in recording.labels if label.end - label.start > LONGEST_CUE_S}
        cues = [cue for cue in repetitions_of(recording) if cue.name not in {UNKNOWN, *long}]
        gestures, self._names = np.unique([cue.name for cue in cues], return_inverse=True)
        self.are_enough = len(gestures) > 1 and len(cues) >= max(FEWEST_CUES, 3 * len(gestures))
        self.edges = np.array([(cue.start, cue.end) for cue in cues])
        self._energy = _energy(recording.muscle)

    def unexplained(self, times: NDArray) -> float:
        return float(_unexplained(_patterns(times, self._energy, self.edges[None]), self._names)[0])

    def best_shift(self, times: NDArray, since: float) -> _Shift:
        moved = self.edges - SHIFTS[:, None, None] * (self.edges[:, :1] >= since)
        patterns = _patterns(times, self._energy, moved)
        left = _unexplained(patterns, self._names)
        # A flick fills only part of its cue, so many shifts do nearly as well as the best.
        good = SHIFTS[(left <= 1.25 * left.min()) & (np.abs(SHIFTS - SHIFTS[left.argmin()]) < 1)]
        before, after = np.nan_to_num(patterns[[np.abs(SHIFTS).argmin(), left.argmin()]])
        changed = ((after - before) ** 2).sum(axis=1) > SUSPECT * before.var(axis=0).sum()
        share = float(changed[self.edges[:, 0] >= since].mean())
        return _Shift(float(left.min()), float(np.median(good)), since, share)


def _energy(muscle: Stream) -> NDArray:
    """Each channel's, before each sample and after the last."""
    values = np.where(np.abs(muscle.values) < LARGEST_VALUE, muscle.values, 0).astype(float)
    squares = (values - np.median(values, axis=0)) ** 2
    return np.concatenate(
        [np.zeros_like(squares[:1]), np.cumsum(squares + 1e-3 * squares.mean() + 1e-20, axis=0)]
    )


def _patterns(times: NDArray, energy: NDArray, edges: NDArray) -> NDArray:
    """Shift x cue x channel: log powers, and NaN where there is no signal."""
    first, last = np.moveaxis(times.searchsorted(edges), -1, 0)
    counts = np.where(last > first, last - first, np.nan)
    return np.log((energy[last] - energy[first]) / counts[..., None])


def _unexplained(patterns: NDArray, names: NDArray) -> NDArray:
    """For each shift. A cue that it moves off the signal counts as not explained at all."""
    present = ~np.isnan(patterns[..., :1])
    patterns = np.nan_to_num(patterns)
    members = (names == np.arange(names.max() + 1)[:, None]).astype(float)
    means = members @ patterns / np.maximum(members @ present, 1)
    overall = patterns.sum(axis=1, keepdims=True) / np.maximum(present.sum(axis=1, keepdims=True), 1)
    within, total = (
        ((patterns - mean) ** 2 * present).sum(axis=(1, 2)) for mean in (means[:, names], overall)
    )
    share = present.mean(axis=(1, 2))
    return share * (within + 1e-12) / (total + 1e-12) + 1 - share
