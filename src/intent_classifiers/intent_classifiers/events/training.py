"""Learn whatever labels the recordings have as events, when a model for them is asked for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from statistics import fmean
from typing import TYPE_CHECKING

from heed_node.errors import HeedError
from intent_classifiers.eeg.survey import montage_of
from intent_classifiers.events.scoring import figures
from intent_classifiers.events.section import EventsSection
from intent_classifiers.models import EVENT_MODELS, EVENT_NETWORKS, choose
from intent_classifiers.network import Network
from intent_classifiers.part import Job, Trained, resolve
from intent_classifiers.published.extra import require_torch
from signal_sync.streams import EEG

if TYPE_CHECKING:
    from intent_classifiers.events.examples import Examples

MOST_EVENTS = 32
LEAST_AUC = 0.6


def train(job: Job) -> Trained | None:
    if job.model is None:
        return None
    model = choose(EVENT_MODELS, job.model, "--event-model")
    if job.model in EVENT_NETWORKS:
        require_torch(job.model)
    recordings = [recording for recording in job.recordings if EEG in recording.streams and recording.labels]
    names = list(dict.fromkeys(label.name for recording in recordings for label in recording.labels))
    if not 0 < len(names) <= MOST_EVENTS:
        raise HeedError(
            f"{job.source}: has {len(names)} kinds of label beside EEG, and --event-model needs 1 to "
            f"{MOST_EVENTS}. Give the events in labels.csv, in the series' events file, or with --labels."
        )
    # Only now, since these load SciPy and PyWavelets.
    from intent_classifiers.events.detector import NETWORK
    from intent_classifiers.events.examples import Examples

    job.progress("reading the EEG for events", 0.0)
    montage = montage_of([recording.streams[EEG] for recording in recordings], job.source)
    examples = Examples.of(recordings, montage, resolve(model.load)(montage), names)
    labels = tuple(compress(names, examples.varying))
    if not labels:
        raise HeedError(
            f"{job.source}: each label covers all of the EEG or none of its decisions. "
            "Label when each event begins and ends; it must last 0.1 s or more."
        )
    examples = examples.only(examples.varying)

    def fit(chosen: Examples, done: float) -> bytes:
        stage = replace(job, progress=lambda doing, share: job.progress(doing, done + 0.4 * share))
        stage.progress("learning the events", 0.0)
        return resolve(model.train)(stage, chosen, montage)

    held_out = _held_out(examples, labels, lambda learnt: fit(learnt, 0.2))
    aucs = {f"auc.{label}": scores["auc"] for label, scores in held_out.items()}
    too_poor = bool(aucs) and fmean(aucs.values()) < LEAST_AUC
    section = EventsSection(
        streams=(EEG,),
        scores=aucs,
        findings=_findings(names, labels, held_out, too_poor),
        too_poor=too_poor,
        model=job.model,
        montage=montage,
        labels=labels,
    )
    return Trained(section, {NETWORK: fit(examples, 0.6)})


def _held_out(
    examples: "Examples", labels: Sequence[str], fit: Callable[["Examples"], bytes]
) -> dict[str, dict[str, float]]:
    """The figures of a model that has not seen the last of the folds."""
    learnt, tested = (examples.rows(rows) for rows in examples.folds()[-1])
    known = learnt.varying
    if not (known & tested.varying).any():
        return {}
    probabilities = Network(fit(learnt.only(known)), "the trial model")(tested.inputs)
    tested = tested.only(known)
    columns = zip(compress(labels, known), tested.events.T, probabilities.T, strict=True)
    return {label: figures(happens, given) for label, happens, given in compress(columns, tested.varying)}


def _findings(
    names: Sequence[str], labels: Sequence[str], held_out: Mapping[str, Mapping[str, float]], too_poor: bool
) -> tuple[str, ...]:
    def finding(name: str) -> str:
        if name not in labels:
            return f"{name}: left out, since it covers all of the EEG or none of its decisions."
        if name not in held_out:
            return f"{name}: not tested, since it is not both in the held-out quarter and in the rest."
        scores = held_out[name]
        return (
            f"{name}: held-out AUC {scores['auc']:.2f}; right {scores['accuracy']:.1%} of the time, "
            f'and always answering "none" {scores["accuracy_of_none"]:.1%}.'
        )

    warning = ["That is little better than chance, which is an AUC of 0.5. Record more."] if too_poor else []
    return (*map(finding, names), *warning)
