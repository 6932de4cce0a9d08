"""Set the warning's threshold from the distances that the pilot's ordinary EEG gives."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from heed_node.vocabulary import DISTRACTED
from intent_classifiers.eeg.survey import montage_of, under
from intent_classifiers.models import DEFAULT
from intent_classifiers.part import Job, Trained
from intent_classifiers.task_change.section import USUAL_THRESHOLD, TaskChangeSection
from signal_sync.streams import EEG, Recording

QUIET_SHARE = 0.95  # of ordinary blocks
THRESHOLDS = (2.0, 10.0)  # a steady calibration must not make it jumpy, nor a restless one deaf
FEWEST_BLOCKS = 30
LEARNT_SHARE = 2 / 3  # of the blocks, for the held-out score


def train(job: Job) -> Trained | None:
    if job.model is None:
        return None
    if job.model != DEFAULT:
        raise HeedError(f"the task-change warning has no model {job.model!r}. Choose {DEFAULT!r}.")
    recordings = [recording for recording in job.recordings if EEG in recording.streams]
    if not recordings:
        raise HeedError(f"{job.source}: has no EEG, which --task-change needs. Record with a headset.")
    job.progress("learning how the eigenspectrum varies", 0.0)
    montage = montage_of([recording.streams[EEG] for recording in recordings], job.source)
    untrained = TaskChangeSection(streams=(EEG,), montage=montage, rhythms=True)
    distances = np.concatenate([_distances(untrained, recording) for recording in recordings])
    if len(distances) < FEWEST_BLOCKS:
        finding = (
            f"With only {len(distances)} blocks to go by, the threshold is the usual {USUAL_THRESHOLD:g}. "
            "Record two minutes or more to set the pilot's own."
        )
        return Trained(replace(untrained, findings=(finding,)))
    learnt, held_out = np.split(distances, [round(LEARNT_SHARE * len(distances))])
    warned = float(np.mean(held_out > _threshold(learnt)))
    section = replace(
        untrained,
        scores={"warned_while_ordinary": round(warned, 4)},
        findings=(f"Held out, {warned:.0%} of {len(held_out)} ordinary blocks gave a warning.",),
        threshold=_threshold(distances),
    )
    return Trained(section)


def _distances(section: TaskChangeSection, recording: Recording) -> NDArray[np.float64]:
    """Of the blocks that were compared, and are not labelled distracted."""
    from intent_classifiers.task_change.detector import Detector  # only now, since it loads SciPy

    compared = [verdict for verdict in Detector(section).replay(recording) if verdict.distance]
    distracted = under(recording.labels, DISTRACTED, np.array([verdict.end for verdict in compared]))
    return np.array([verdict.distance for verdict in compared])[~distracted]


def _threshold(distances: NDArray) -> float:
    return round(float(np.clip(np.quantile(distances, QUIET_SHARE), *THRESHOLDS)), 3)
