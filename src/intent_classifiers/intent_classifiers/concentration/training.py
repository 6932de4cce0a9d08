"""Learn concentration from resting and concentrating trials, and say whether it is usable."""

import numpy as np

from heed_node.vocabulary import CONCENTRATING, RESTING
from intent_classifiers.concentration.section import ConcentrationSection
from intent_classifiers.eeg.survey import labelled, montage_of
from intent_classifiers.part import Job, Trained
from signal_sync.streams import EEG

LEAST_RECALL = 0.7  # of each state; ten trials of each rarely reach this by chance


def train(job: Job) -> Trained | None:
    if not labelled(job.recordings, CONCENTRATING):
        return None
    job.progress("learning concentration", 0.0)
    # Only now, since these load SciPy and scikit-learn.
    from intent_classifiers.concentration.model import Model
    from intent_classifiers.concentration.trials import Trials

    recordings = labelled(job.recordings, RESTING, CONCENTRATING)
    montage = montage_of([recording.streams[EEG] for recording in recordings], job.source)
    trials = Trials.of(recordings, montage, job.source)
    frames, truth = trials.frames, trials.concentrating
    results = np.zeros_like(truth)
    for learnt, tested in trials.folds():
        results[tested] = Model.fit(frames[learnt], truth[learnt], montage.rate).results(frames[tested])
    hits, false_hits = float(results[truth].mean()), float(results[~truth].mean())
    usable = min(hits, 1 - false_hits) >= LEAST_RECALL
    model = Model.fit(frames, truth, montage.rate)
    section = ConcentrationSection(
        streams=(EEG,),
        scores={"accuracy": round((hits + 1 - false_hits) / 2, 4)},
        findings=_findings(hits, false_hits, usable, trials.whole),
        too_poor=not usable,
        montage=montage,
        usable=usable,
        ceilings=tuple(model.ceilings.tolist()),
    )
    return Trained(section, model.networks(frames))


def _findings(hits: float, false_hits: float, usable: bool, whole_trials: bool) -> tuple[str, ...]:
    findings = [f"Held out, {hits:.0%} of concentration and {false_hits:.0%} of rest read as concentration."]
    if not usable:
        findings.append(
            "The two states could not be told apart, so concentration will never click. "
            "Click by a dwell of the gaze instead, or record again."
        )
    elif not whole_trials:
        findings.append("With so few trials, parts of a trial were held out, which flatters these figures.")
    return tuple(findings)
