"""Train the gesture part of a profile with the chosen model."""

from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from heed_node.vocabulary import HOVER, RELAX, UNKNOWN
from intent_classifiers.gesture._damage import check_channels
from intent_classifiers.gesture._label_timing import check_timing
from intent_classifiers.gesture.activity import AMPLITUDE_S, amplitude
from intent_classifiers.gesture.labels import default_command, is_command, ordered, repetitions_of
from intent_classifiers.gesture.model import Fitted
from intent_classifiers.gesture.report import report
from intent_classifiers.gesture.section import MAX_CHANNELS, Band, GestureSection, kind_of, mismatch
from intent_classifiers.gesture.signal import LARGEST_VALUE
from intent_classifiers.models import DEFAULT, GESTURE_MODELS, choose
from intent_classifiers.part import Job, Trained, resolve
from signal_sync.streams import IMU, Recording, Stream

RESTING_POSES = (HOVER, RELAX)
BUSY_OVER_REST = 1.6  # times the most tense resting pose
QUIET_QUANTILE = 0.1  # stands in for rest where none was recorded
SMALLEST_AMPLITUDE = 1e-9


def train(job: Job) -> Trained | None:
    cued = {r: names for r in job.recordings if (names := {cue.name for cue in repetitions_of(r)})}
    recorded = {name for names in cued.values() for name in names}
    if not any(map(is_command, recorded)):
        return None
    before = job.base.manifest.gesture if job.base else None
    name = job.model or (before.model if before else DEFAULT)
    model = choose(GESTURE_MODELS, name, "--gesture-model")
    mapped = before.commands if before else {}  # the pilot's own choices, whichever model learns them
    if before and before.model != name:
        before = None
    job = replace(job, recordings=list(cued), base=job.base if before else None)
    muscle = _common_signal(job, before)
    if job.false_per_hour is not None and name != DEFAULT:
        raise HeedError(f"--false-per-hour: only the default gesture model has it, and this is {name}.")
    for recording in job.recordings:
        check_channels(recording)
        check_timing(recording)

    fitted: Fitted = resolve(model.train)(job, ordered(recorded))
    learnt = tuple(fitted.settings.labels)
    knows_other_use = UNKNOWN in recorded or bool(fitted.remembers and before and before.knows_other_use)
    held_out = report(fitted.trials, ordered([*recorded, *learnt]), knows_other_use)
    first, *others = held_out.findings
    findings = (first, *fitted.findings, *others)
    section = GestureSection(
        streams=(kind_of(muscle), IMU) if fitted.uses_imu else (kind_of(muscle),),
        model=name,
        commands={label: mapped.get(label, default_command(label)) for label in learnt},
        band=_band(job.recordings, muscle.rate),
        settings=asdict(fitted.settings),
        knows_other_use=knows_other_use,
        **vars(replace(held_out, scores={**held_out.scores, **fitted.scores}, findings=findings)),
    )
    return Trained(section, fitted.networks)


def _common_signal(job: Job, before: GestureSection | None) -> Stream:
    first = job.recordings[0].muscle
    assert first is not None
    if len(first.channels) > MAX_CHANNELS:
        raise HeedError(
            f"{job.source}: has more than {MAX_CHANNELS} muscle channels. Keep the armband's only."
        )
    for recording in job.recordings:
        assert recording.muscle is not None
        if before and (problem := before.mismatch(recording.muscle)):
            raise HeedError(f"{recording.source}: {problem} as in the profile. Train without --from.")
        if before and IMU in before.streams and IMU not in recording.streams:
            raise HeedError(f"{recording.source}: has no IMU, which the profile uses. Train without --from.")
        if problem := mismatch(recording.muscle, kind_of(first), len(first.channels), first.rate):
            raise HeedError(f"{recording.source}: {problem} as in the first recording. Train them apart.")
    return first


def _band(recordings: Sequence[Recording], rate: float) -> Band:
    amplitudes = _amplitudes(recordings)
    rests = [np.median(rows, axis=0) for name, rows in amplitudes.items() if name in RESTING_POSES]
    rests = rests or [np.quantile(np.concatenate(list(amplitudes.values())), QUIET_QUANTILE, axis=0)]
    patterns = {
        name: _rounded(rows[rows.mean(axis=1) >= np.quantile(rows.mean(axis=1), 0.75)].mean(axis=0))
        for name, rows in amplitudes.items()
        if is_command(name)
    }
    busy = BUSY_OVER_REST * np.mean(rests, axis=1).max(keepdims=True)
    return Band(float(rate), _rounded(np.max(rests, axis=0)), _rounded(busy)[0], patterns)


def _amplitudes(recordings: Sequence[Recording]) -> dict[str, NDArray]:
    """For each gesture, a row for each moment of its cues."""
    rows: dict[str, list[NDArray]] = {}
    for recording in recordings:
        assert recording.muscle is not None
        for cue in repetitions_of(recording):
            for end in np.arange(cue.end, cue.start, -AMPLITUDE_S):
                moment = recording.muscle.between(end - AMPLITUDE_S, end)
                if len(moment) and np.abs(moment.values).max() < LARGEST_VALUE:
                    rows.setdefault(cue.name, []).append(amplitude(moment))
    return {name: np.array(rows[name]) for name in ordered(rows) if name in rows}


def _rounded(amplitudes: NDArray) -> tuple[float, ...]:
    return tuple(float(f"{max(value, SMALLEST_AMPLITUDE):.3g}") for value in amplitudes)
