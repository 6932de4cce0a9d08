"""Learn the verifier: a pilot's own patterns, and how far they may stray, which other people also teach."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.gesture.default._base import Spreads, covariance
from intent_classifiers.gesture.default._verifier import (
    CONTRAST,
    NEVER,
    PHASES,
    SPANS,
    Verifier,
    loudness,
    patterns,
    prominence,
    surroundings,
)
from intent_classifiers.gesture.default.repetitions import Repetition, quiet_power
from intent_classifiers.gesture.labels import is_command

OWN_SHARE = 0.5  # of the spread among repetitions is the pilot's own; the rest is everybody's
STRENGTH, CHANNEL_GAIN = 0.4, 0.05  # further deviations of log power, which one sitting does not show
RISE = 0.9  # in log amplitude
RISE_SHARE = 0.6  # of what the pilot's flicks usually reach, if that is less
DECIDING = 5  # frames from a flick's onset to its command
LEAST_EFFORT = 0.1


def phases(repetitions: Sequence[Repetition], floor: float) -> dict[tuple[str, int], NDArray]:
    """The flat patterns of each gesture in each phase that half of its repetitions reach."""
    seen: dict[tuple[str, int], list[NDArray]] = defaultdict(list)
    for repetition in (r for r in repetitions if is_command(r.gesture)):
        moments = np.arange(min(repetition.onset + PHASES[0], repetition.end - 1), repetition.end)
        flat = patterns(repetition.frames.power, moments, floor).reshape(len(moments), -1)
        phase = np.searchsorted(PHASES[1:], moments - repetition.onset, side="right")
        for index in np.unique(phase).tolist():
            seen[repetition.gesture, index].append(flat[phase == index].astype(float))
    counts = Counter(repetition.gesture for repetition in repetitions)
    return {key: np.concatenate(runs) for key, runs in seen.items() if 2 * len(runs) >= counts[key[0]]}


def spreads_of(seen: dict[tuple[str, int], NDArray]) -> Spreads:
    means = np.array([rows.mean(axis=0) for rows in seen.values()])
    deviations = np.concatenate([rows - rows.mean(axis=0) for rows in seen.values()])
    return Spreads(covariance(deviations), covariance(means - means.mean(axis=0)))


def learn(repetitions: Sequence[Repetition], labels: Sequence[str], floor: float, usual: Spreads) -> Verifier:
    seen = phases(repetitions, floor)
    size = len(usual.within)
    within = OWN_SHARE * spreads_of(seen).within + (1 - OWN_SHARE) * usual.within
    within += STRENGTH**2 + CHANNEL_GAIN**2 * np.tile(np.eye(size // SPANS), (SPANS, SPANS))
    overall = within + usual.between
    own, other = (np.linalg.cholesky(np.linalg.inv(matrix)) for matrix in (within, overall))
    constant = np.linalg.slogdet(overall)[1] - np.linalg.slogdet(within)[1] - (CONTRAST - 1) * size
    centre = np.mean([rows.mean(axis=0) for rows in seen.values()], axis=0)
    templates = np.zeros((len(labels), len(PHASES), size))
    biases = np.full(templates.shape[:2], NEVER)
    for (gesture, phase), rows in sorted(seen.items()):
        # It also stands for the later phases, until they get their own.
        template = templates[labels.index(gesture), phase:] = (rows.mean(axis=0) - centre) @ own
        biases[labels.index(gesture), phase:] = (constant - template @ template) / 2
    arrays = centre, np.hstack([own, other]), templates, biases, *_surroundings(repetitions, labels, floor)
    return Verifier(*(np.asarray(array, np.float32) for array in arrays))


def _surroundings(
    repetitions: Sequence[Repetition], labels: Sequence[str], floor: float
) -> tuple[NDArray, NDArray, NDArray]:
    quiet = loudness(quiet_power(repetitions)[None], floor)
    efforts, reached = np.ones(len(labels)), {}
    for index, label in enumerate(labels):
        if own := [r for r in repetitions if r.gesture == label and is_command(label)]:
            peak, rise, background = np.hstack([_when_decided(repetition, floor) for repetition in own])
            efforts[index] = max(np.median(peak) - quiet[0], LEAST_EFFORT)
            if not any(repetition.held for repetition in own):
                reached[index] = np.median(prominence(rise, background - quiet, efforts[index]))
    rises = np.full(len(labels), NEVER)
    if reached:
        # A flick that is faint in the muscles may be plain to the IMU. Without one, it is the risky one.
        has_imu = repetitions[0].frames.motion.size
        usual = min(reached.values()) if has_imu else np.median(list(reached.values()))
        if usual > RISE:  # or else these gestures are not made from rest
            rises[list(reached)] = min(RISE, RISE_SHARE * usual)
    return quiet, efforts, rises


def _when_decided(repetition: Repetition, floor: float) -> NDArray:
    moment = min(repetition.onset + DECIDING, repetition.end - 1)
    return np.array(surroundings(loudness(repetition.frames.power, floor), np.array([moment])))
