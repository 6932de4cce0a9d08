"""Train the default model: a committee whose every member is kept from a share of the repetitions.

What a member makes of the share that it never saw is the held-out score.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from heed_node.vocabulary import UNKNOWN
from intent_classifiers.export import checked
from intent_classifiers.gesture.default import memory
from intent_classifiers.gesture.default.decision import Decider, Settings
from intent_classifiers.gesture.default.features import features
from intent_classifiers.gesture.default.frames import chained
from intent_classifiers.gesture.default.perceptron import Perceptron, committee, learn
from intent_classifiers.gesture.default.recogniser import NETWORK
from intent_classifiers.gesture.default.rehearsal import Rehearsal
from intent_classifiers.gesture.default.repetitions import Repetition, cut, located, quiet_power
from intent_classifiers.gesture.labels import ordered
from intent_classifiers.gesture.model import Fitted, outcome, require_commands, uses_imu
from intent_classifiers.part import Job
from signal_sync.streams import IMU

MEMBERS = 4
REHEARSED_FRAMES = 32_000  # for each member's share
SAMPLED = 0.4  # of them are learnt from, neighbours being much alike
_SIMULATED_EFFORT = 0.25  # the simulated pilot's gestures are made to be told apart
FLOOR_SHARE = 0.25  # of the resting power
SMALLEST_FLOOR = 1e-3  # of the mean power, for a sensor that reads zero at rest


def fit(job: Job, labels: tuple[str, ...]) -> Fitted:
    job.progress("finding the movements", 0.0)
    with_imu = IMU in job.base.require("gesture").streams if job.base else uses_imu(job)
    new = [r for recording in job.recordings for r in cut(recording, job.window, labels, with_imu)]
    require_commands(job, (r.gesture for r in new))
    floor = _floor(new)
    new = located(new, floor)
    old = _remembered(job, new, floor)
    labels = ordered(r.gesture for r in old + new)
    held = ordered(r.gesture for r in old + new if r.held)[:-1]
    settings = Settings(labels=labels, held=held, floor=floor)

    rng = np.random.default_rng(job.seed)
    new_shares, old_shares = _shares(new, labels), _shares(old, labels)
    inputs, answers, owners = _examples(job, new_shares, old_shares, settings, rng)
    # What was not recorded again is tested on its remembered repetitions.
    recorded = {r.gesture for r in new}
    tested = {*new, *(r for r in old if r.gesture not in recorded)}
    owner_count = Counter(r for share in new_shares + old_shares for r in share)
    members, trials = [], list[tuple[str, str]]()
    for index in range(MEMBERS):
        job.progress("learning the gestures", 0.5 + 0.5 * index / MEMBERS)
        members.append(learn(inputs, answers, np.flatnonzero(owners != index), rng, _effort(job)))
        unseen = [r for r in new_shares[index] + old_shares[index] if r in tested and owner_count[r] == 1]
        trials += _trials(members[-1], [unseen[i] for i in rng.permutation(len(unseen))], settings, job)
    network = checked(committee(members), lambda x: np.mean([m(x) for m in members], axis=0), inputs[::20])
    networks = {NETWORK: network, memory.MEMORY: memory.remember(old + new, labels)}
    return Fitted(settings, networks, trials, uses_imu=with_imu, remembers=True)


def _effort(job: Job) -> float:
    return _SIMULATED_EFFORT if all(recording.simulated for recording in job.recordings) else 1.0


def _floor(repetitions: Sequence[Repetition]) -> float:
    typical = np.mean([r.frames.power.mean() for r in repetitions])
    return float(max(FLOOR_SHARE * np.median(quiet_power(repetitions)), SMALLEST_FLOOR * typical, 1e-20))


def _remembered(job: Job, new: Sequence[Repetition], floor: float) -> list[Repetition]:
    if not job.base:
        return []
    settings = job.base.settings("gesture", Settings)
    old = located(memory.recall(job.base, settings.labels, like=new[0].frames), settings.floor)
    return memory.refitted(old, new, floor)


def _shares(repetitions: Sequence[Repetition], labels: Sequence[str]) -> list[list[Repetition]]:
    """Split each gesture's repetitions in time order. An only one cannot be held out, so all get it."""
    shares: list[list[Repetition]] = [[] for _ in range(MEMBERS)]
    for offset, label in enumerate(labels):
        own = [r for r in repetitions if r.gesture == label]
        own *= MEMBERS if len(own) == 1 else 1
        for index, repetition in enumerate(own):
            shares[(index * MEMBERS // len(own) + offset) % MEMBERS].append(repetition)
    return shares


def _examples(
    job: Job,
    new: Sequence[list[Repetition]],
    old: Sequence[list[Repetition]],
    settings: Settings,
    rng: np.random.Generator,
) -> tuple[NDArray[np.float32], NDArray[np.bool_], NDArray[np.int64]]:
    """Features, their acceptable answers, and the share that each was made from."""
    inputs, answers, owners = [], [], []
    for index in range(MEMBERS):
        job.progress("making up variations and near misses", 0.1 + 0.4 * index / MEMBERS)
        # Today's few repetitions weigh about as much as all the remembered ones.
        repetitions = old[index] + new[index] * max(1, len(old[index]) // max(1, len(new[index])))
        if repetitions:
            passage = Rehearsal(repetitions, settings.labels, job.window.period, rng).perform(
                round(REHEARSED_FRAMES * _effort(job))
            )
            moments = np.flatnonzero(rng.random(len(passage.frames)) < SAMPLED)
            inputs.append(features(passage.frames, moments, settings.floor))
            answers.append(passage.answers[moments])
            owners.append(np.full(len(moments), index))
    return np.concatenate(inputs), np.concatenate(answers), np.concatenate(owners)


def _trials(
    member: Perceptron, unseen: Sequence[Repetition], settings: Settings, job: Job
) -> Iterator[tuple[str, str]]:
    # Other use goes last, so that no gesture starts from a busy arm that it never had.
    unseen = sorted(unseen, key=lambda r: r.gesture == UNKNOWN)
    if not unseen:
        return
    frames = chained([r.frames for r in unseen])
    decider = Decider(settings, job.window.period)
    decided = [decider.step(row) for row in member(features(frames, np.arange(len(frames)), settings.floor))]
    start = 0
    for repetition in unseen:
        before = decided[start - 1] if start else UNKNOWN
        own = repetition.without_hangover(decided[start:][: len(repetition.frames)])
        yield repetition.gesture, outcome(repetition.gesture, own, before)
        start += len(repetition.frames)
