"""Learn the pilot's attentive level, and test it on time that was held out."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace

import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from heed_node.vocabulary import ATTENTIVE, DISTRACTED, EYES_CLOSED
from intent_classifiers.distraction._default import NETWORK
from intent_classifiers.distraction._eyes.score import looks_closed
from intent_classifiers.distraction._vetting import Vetting
from intent_classifiers.distraction.detector import LEAST_CONTACT, Detector, Verdict
from intent_classifiers.distraction.model import PERIOD_S, SETTLING_S, Fitted
from intent_classifiers.distraction.report import with_eye_test, with_report, with_vetting
from intent_classifiers.distraction.section import LEARNT, DistractionSection
from intent_classifiers.eeg.contact import touching
from intent_classifiers.eeg.frames import FRAME_S, Frame, Framer
from intent_classifiers.eeg.montage import Montage
from intent_classifiers.eeg.survey import frames_at, labelled, montage_of, under
from intent_classifiers.models import DEFAULT, DISTRACTION_MODELS, choose
from intent_classifiers.network import Network
from intent_classifiers.part import Job, Trained, resolve
from signal_sync.streams import EEG, HEAD_GYRO_CHANNELS, Recording

LEAST_ATTENTIVE_S = 8.0
MOST_FRAMES = round(300 / PERIOD_S)  # the newest five minutes; more would only cost memory
LEARNT_SHARE = 2 / 3  # of the attentive time, for the held-out scores


def train(job: Job) -> Trained | None:
    if not labelled(job.recordings, ATTENTIVE):
        return None
    job.progress("learning the attentive EEG", 0.0)
    recordings = labelled(job.recordings, ATTENTIVE, DISTRACTED, EYES_CLOSED)
    montage = montage_of([recording.streams[EEG] for recording in recordings], job.source)
    attentive = _attentive_frames(recordings, montage)
    frames = [frame for _, frame in attentive]
    if (seconds := sum(frame.period for frame in frames)) < LEAST_ATTENTIVE_S:
        raise HeedError(
            f"{job.source}: has {seconds:.0f} s of sound EEG labelled attentive, and distraction needs "
            f"{LEAST_ATTENTIVE_S:.0f} s. Record a minute or more, with good contact."
        )
    vetting = None
    if _model_name(job) == DEFAULT:
        vetting = Vetting.of(montage, frames, _left_out(recordings[0], montage))
        if not vetting.failed:
            montage, frames = vetting.montage(montage), [vetting.frame(frame) for frame in frames]
    learnt = round(LEARNT_SHARE * len(frames))
    trial, networks = _fit(job, montage, frames[:learnt])
    job.progress("testing the distraction detector", 0.4)
    last_learnt = dict.fromkeys(recordings, -np.inf)
    last_learnt |= {recording: frame.time for recording, frame in attentive[:learnt]}
    held_out = _held_out(last_learnt, trial, networks)
    section, networks = _fit(job, montage, frames)
    section = with_report(section, held_out[ATTENTIVE], held_out[DISTRACTED] or held_out[EYES_CLOSED])
    if vetting:
        drowsy = looks_closed(montage.electrodes, frames, Network(networks[NETWORK], NETWORK))
        section = with_vetting(with_eye_test(section, held_out[EYES_CLOSED], drowsy), vetting)
    return Trained(section, networks)


def _model_name(job: Job) -> str:
    before = job.base.manifest.distraction if job.base else None
    return job.model or (before.model if before else DEFAULT)


def _left_out(recording: Recording, montage: Montage) -> list[str]:
    known = (*montage.electrodes, *HEAD_GYRO_CHANNELS)
    return [name for name in recording.streams[EEG].channels if name not in known]


def _attentive_frames(recordings: Sequence[Recording], montage: Montage) -> list[tuple[Recording, Frame]]:
    newest: deque[tuple[Recording, Frame]] = deque(maxlen=MOST_FRAMES)
    for recording in recordings:
        stream = recording.streams[EEG]
        for frame in frames_at(Framer(montage, PERIOD_S), stream, _attentive(recording, stream.times)):
            if touching(frame, montage).mean() >= LEAST_CONTACT:
                newest.append((recording, frame))
    return list(newest)


def _attentive(recording: Recording, times: NDArray) -> NDArray[np.bool_]:
    """A spell of distraction may be laid over a long attentive label, and wins."""
    lingering = [replace(label, end=label.end + SETTLING_S) for label in recording.labels]
    spells = under(lingering, DISTRACTED, times) | under(lingering, EYES_CLOSED, times)
    return under(recording.labels, ATTENTIVE, times, SETTLING_S) & ~spells


def _fit(
    job: Job, montage: Montage, frames: Sequence[Frame]
) -> tuple[DistractionSection, Mapping[str, bytes]]:
    name = _model_name(job)
    fitted: Fitted = resolve(choose(DISTRACTION_MODELS, name, job.source).train)(job, montage, frames)
    section = DistractionSection(
        streams=(EEG,), model=name, montage=montage, settings=asdict(fitted.settings)
    )
    return replace(section, revision=LEARNT) if name == DEFAULT else section, fitted.networks


def _held_out(
    last_learnt: Mapping[Recording, float], section: DistractionSection, networks: Mapping[str, bytes]
) -> dict[str, list[Verdict]]:
    """The verdicts on each state, from the detector as it flies, wherever no sample was learnt from."""
    held_out: dict[str, list[Verdict]] = {ATTENTIVE: [], DISTRACTED: [], EYES_CLOSED: []}
    for recording, last in last_learnt.items():
        detector = Detector(section, lambda name: Network(networks[name], name), recording.source)
        verdicts = list(detector.replay(recording))
        times = np.array([verdict.time for verdict in verdicts])
        chosen = {
            ATTENTIVE: _attentive(recording, times) & (times > last + FRAME_S),
            **{name: under(recording.labels, name, times, SETTLING_S) for name in (DISTRACTED, EYES_CLOSED)},
        }
        for state, mask in chosen.items():
            held_out[state] += [verdicts[index] for index in np.flatnonzero(mask)]
    return held_out
