"""The default model: closed eyes as learnt across people, with workload and head turns from `signs`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
from numpy.typing import NDArray

from heed_node import schema
from heed_node.vocabulary import DISTRACTED, EYES_CLOSED, WORKLOAD
from intent_classifiers.distraction import signs
from intent_classifiers.distraction._eyes import score
from intent_classifiers.distraction._eyes.measures import INPUTS, MEASURES
from intent_classifiers.distraction._eyes.shipped import eyes_model
from intent_classifiers.distraction._eyes.sites import LAYOUTS
from intent_classifiers.distraction.model import LEAST_TEST_S, PERIOD_S, SETTLING_S, Fitted, Judge
from intent_classifiers.distraction.section import DistractionSection
from intent_classifiers.eeg.frames import FRAME_S, Frame, Framer
from intent_classifiers.eeg.montage import Montage
from intent_classifiers.eeg.survey import labelled
from intent_classifiers.network import Network, misfit
from intent_classifiers.part import Job
from signal_sync.streams import EEG

NETWORK = "eyes"
MOST_SPELL_S = 60.0  # more would only cost memory
SHOWN_WORKLOAD = 0.1  # the mean evidence in a spell of distraction
UNSHOWN_WEIGHT = 0.75  # or a pilot who is merely wider awake than at calibration would be flagged
STEEPER = 4.0


@dataclass(frozen=True)
class Settings:
    eyes: score.Settings
    signs: signs.Settings
    workload_shown: bool = False  # some distraction in the calibration raised it


class Attention:
    def __init__(self, eyes: score.Eyes, others: Judge, workload_shown: bool) -> None:
        self._eyes, self._others, self._workload_shown = eyes, others, workload_shown

    def step(self, frame: Frame, good: NDArray[np.bool_], attentive: bool) -> dict[str, float]:
        evidence = dict(self._others.step(frame, good, attentive))
        evidence[EYES_CLOSED] = self._eyes.step(frame, good, attentive)
        if not self._workload_shown:
            evidence[WORKLOAD] *= UNSHOWN_WEIGHT
        if attentive:
            # Alpha moves these two opposite ways, so below the threshold either one would drown the other in
            # the score. Workload grades it only where the calibration has shown it. No flag depends on this.
            muted = EYES_CLOSED if self._workload_shown else WORKLOAD
            evidence[muted] = min(evidence[muted], 1 + STEEPER * (evidence[muted] - 1))
        return evidence

    def reset(self) -> None:
        self._eyes.reset()
        self._others.reset()


def load(section: DistractionSection, network: Callable[[str], Network], where: str) -> Judge:
    if not section.is_learnt:
        return signs.load(section, network, where)
    settings = schema.parse(Settings, section.settings, f"{where}: distraction.settings")
    eyes = network(NETWORK)
    if len(settings.eyes.usual) != MEASURES or np.shape(eyes(np.zeros((1, INPUTS)))) != (1, LAYOUTS):
        raise misfit(where, "distraction")
    others = signs.load(replace(section, settings=asdict(settings.signs)), network, where)
    return Attention(
        score.Eyes(section.montage.electrodes, settings.eyes, eyes, section.lids_wait_s),
        others,
        settings.workload_shown,
    )


def fit(job: Job, montage: Montage, attentive: Sequence[Frame]) -> Fitted:
    """The profile gets a copy of the network, so that a later Heed does not change how it decides."""
    network, spells = eyes_model().network, list(_spells(job, montage, DISTRACTED))
    # Where no label says which, any distraction may be closed eyes. One that is not moves no threshold.
    closures = list(_spells(job, montage, EYES_CLOSED)) if labelled(job.recordings, EYES_CLOSED) else spells
    eyes = score.fit(montage.electrodes, attentive, closures, Network(network, NETWORK))
    others = signs.fit(job, montage, attentive)
    shown = any(_workload(montage, others, spell) > SHOWN_WORKLOAD for spell in spells)
    return Fitted(Settings(eyes, others.settings, shown), {NETWORK: network, **others.networks})


def _spells(job: Job, montage: Montage, name: str) -> Iterator[list[Frame]]:
    for recording in labelled(job.recordings, name):
        for label in (label for label in recording.labels if label.name == name):
            start = label.start + SETTLING_S - FRAME_S
            spell = recording.streams[EEG].between(start, min(label.end, start + MOST_SPELL_S))
            frames = [item for item in Framer(montage, PERIOD_S).add(spell) if isinstance(item, Frame)]
            if sum(frame.period for frame in frames) >= LEAST_TEST_S:
                yield frames


def _workload(montage: Montage, fitted: Fitted, spell: Sequence[Frame]) -> float:
    judge = signs.Signs(montage, fitted.settings, Network(fitted.networks[signs.NETWORK], signs.NETWORK))
    good = np.ones(len(montage.floors), bool)
    return float(np.mean([judge.step(frame, good, attentive=False)[WORKLOAD] for frame in spell]))
