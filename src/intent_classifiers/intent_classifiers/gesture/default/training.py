"""Train the default model: a committee whose every member is kept from a share of the repetitions.

What a member makes of the share that it never saw is the held-out score.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.export import checked
from intent_classifiers.gesture.default import _templates, _verifier, memory
from intent_classifiers.gesture.default._base import usual_spreads
from intent_classifiers.gesture.default._hearing import Hearing
from intent_classifiers.gesture.default._operating_point import operating_point
from intent_classifiers.gesture.default.decision import Settings
from intent_classifiers.gesture.default.features import _lasting_features
from intent_classifiers.gesture.default.perceptron import committee, learn
from intent_classifiers.gesture.default.recogniser import NETWORK
from intent_classifiers.gesture.default.rehearsal import Rehearsal
from intent_classifiers.gesture.default.repetitions import Repetition, cut, located, quiet_power
from intent_classifiers.gesture.labels import is_command, ordered
from intent_classifiers.gesture.model import Fitted, require_commands, uses_imu
from intent_classifiers.part import Job
from signal_sync.streams import IMU

MEMBERS = 4
REHEARSED_FRAMES = 14_000  # for each member's share
SAMPLED = 0.5  # of them are learnt from, neighbours being much alike
_SIMULATED_EFFORT = 0.5  # the simulated pilot's gestures are made to be told apart
_SURE, _LIKELY = 0.6, 0.45  # the networks only name a movement; the verifier vouches for it
_HEAVIEST = 4  # remembered repetitions that a new one may count for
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
    settings = Settings(labels=labels, held=held, floor=floor, sure=_SURE, likely=_LIKELY)

    rng = np.random.default_rng(job.seed)
    new_shares = _shares(new, labels, known={r.gesture for r in old})
    old_shares = _shares(old, labels, known=set())
    inputs, answers, owners = _examples(job, new_shares, old_shares, settings, rng)
    usual = usual_spreads(new[0].frames.bands.shape[-1], is_emg=not new[0].frames.offsets.size)
    # What was not recorded again is tested on its remembered repetitions.
    recorded = {r.gesture for r in new}
    tested = {*new, *(r for r in old if r.gesture not in recorded)}
    owner_count = Counter(r for share in new_shares + old_shares for r in share)
    members, hearings = [], []
    for index in range(MEMBERS):
        job.progress("learning the gestures", 0.3 + 0.65 * index / MEMBERS)
        members.append(learn(inputs, answers, np.flatnonzero(owners != index), rng, _effort(job)))
        unseen = [r for r in new_shares[index] + old_shares[index] if owner_count[r] == 1]
        seen = _weighed([r for r in old if r not in unseen], [r for r in new if r not in unseen])
        unseen = [unseen[i] for i in rng.permutation(len(unseen)) if unseen[i] in tested]
        if unseen:
            verifier = _templates.learn(seen, labels, floor, usual)
            hearings.append(Hearing(members[-1], verifier, unseen, settings, job.window.period))
    job.progress("choosing the thresholds", 0.95)
    verifier = _templates.learn(_weighed(old, new), labels, floor, usual)
    rounds = sum(is_command(r.gesture) for r in new) / sum(map(is_command, recorded))
    point = operating_point(hearings, settings, job.false_per_hour, rounds if old else None, with_imu)
    network = checked(committee(members), lambda x: np.mean([m(x) for m in members], axis=0), inputs[::20])
    networks = {
        NETWORK: network,
        _verifier.NETWORK: verifier.stored(),
        memory.MEMORY: memory.remember(old + new, labels),
    }
    trials = [trial for hearing in hearings for trial in hearing.trials(point.settings)]
    return Fitted(point.settings, networks, trials, with_imu, True, point.scores, point.findings)


def _weighed(old: list[Repetition], new: list[Repetition]) -> list[Repetition]:
    """Today's few repetitions weigh about as much as all the remembered ones."""
    return old + new * min(max(1, len(old) // max(1, len(new))), _HEAVIEST)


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


def _shares(
    repetitions: Sequence[Repetition], labels: Sequence[str], known: set[str]
) -> list[list[Repetition]]:
    """Split each gesture's repetitions in time order. An only one of a new gesture goes to all."""
    shares: list[list[Repetition]] = [[] for _ in range(MEMBERS)]
    for offset, label in enumerate(labels):
        own = [r for r in repetitions if r.gesture == label]
        own *= MEMBERS if len(own) == 1 and label not in known else 1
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
        job.progress("making up variations and near misses", 0.1 + 0.2 * index / MEMBERS)
        if repetitions := _weighed(old[index], new[index]):
            passage = Rehearsal(repetitions, settings.labels, job.window.period, rng).perform(
                round(REHEARSED_FRAMES * _effort(job))
            )
            moments = np.flatnonzero(rng.random(len(passage.frames)) < SAMPLED)
            inputs.append(_lasting_features(passage.frames, moments, settings.floor))
            answers.append(passage.answers[moments])
            owners.append(np.full(len(moments), index))
    return np.concatenate(inputs), np.concatenate(answers), np.concatenate(owners)
