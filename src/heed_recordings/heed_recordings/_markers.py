"""Other programs' markers and annotations, as labels."""

import logging
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from heed_recordings import limits
from heed_recordings.hints import Hints
from heed_recordings.labels import OVERHANG_S, OVERLAP_S, is_gesture, label_name
from heed_recordings.text import UNDECODABLE
from signal_sync.streams import Label, Recording

LONGEST_NAME = 200
NOT_TEXT = re.compile(rf"\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f\ud800-\udfff{UNDECODABLE}]")

logger = logging.getLogger(__name__)


def labelled(recording: Recording, markers: Iterable[Label], hints: Hints) -> Recording:
    """A marker that has no duration ends where it starts. The result is sound as a labels table."""
    found = [replace(marker, name=_name(marker.name)) for marker in markers]
    if not (found and recording.streams):
        return recording
    _check_count(recording.source, len(found))
    start, end = recording.start, recording.end
    usable = [m for m in found if m.name and m.start <= end + OVERHANG_S and m.end >= start - OVERHANG_S]
    _tell(recording, len(found) - len(usable), "not read: markers with no name, or outside the signals")
    labels = _lengthened(recording, sorted(usable, key=lambda marker: marker.start), hints.marker_seconds)
    fitted = [label for label in fit(labels, recording) if label.start < label.end]
    if hints.marker_seconds is None:
        _tell(recording, len(set(labels) - set(fitted)), "labels cut at the next gesture or the signals' end")
    _tell(recording, len(labels) - len(fitted), "not read: markers of which no length is left")
    return replace(recording, labels=tuple(fitted))


def fit(labels: Sequence[Label], recording: Recording) -> list[Label]:
    """Labels in order of their starts, cut to the recording. A new gesture ends the one that is running."""
    start, end = recording.start, recording.end
    fitted: list[Label] = []
    running = None
    for label in labels:
        if is_gesture(label.name, recording):
            if running is not None and label.start < fitted[running].end - OVERLAP_S:
                fitted[running] = replace(fitted[running], end=label.start)
            running = len(fitted)
        fitted.append(label)
    return [
        Label(
            start if label.start < start - OVERHANG_S else label.start,
            end if label.end > end + OVERHANG_S else label.end,
            label.name,
        )
        for label in fitted
    ]


def pulses(where: object, times: NDArray[np.float64], codes: NDArray) -> list[Label]:
    """A trigger channel: a marker wherever it changes to anything but 0."""
    codes = np.nan_to_num(codes, posinf=0, neginf=0)
    onsets = np.flatnonzero((np.diff(codes, prepend=0) != 0) & (codes != 0))
    if len(onsets) > limits.MAX_LABELS:
        logger.warning("%s: not read: its trigger channel, which changes too often to hold markers.", where)
        return []
    return [Label(float(times[at]), float(times[at]), f"{codes[at]:.10g}") for at in onsets]


def runs(where: object, times: NDArray[np.float64], codes: NDArray, rate: float) -> list[Label]:
    """A code for each sample: a label for each run of one, named by it."""
    firsts = np.append(0, np.flatnonzero(np.diff(codes)) + 1)
    _check_count(where, len(firsts))
    # A label leaves its start out, so it starts at the sample before.
    edges = np.r_[times[0] - 1 / rate, times[firsts[1:] - 1], times[-1]].tolist()
    return [Label(a, b, f"{codes[at]:.10g}") for at, a, b in zip(firsts, edges, edges[1:], strict=False)]


def _lengthened(recording: Recording, markers: list[Label], seconds: float | None) -> list[Label]:
    period = 1 / min(stream.rate for stream in recording.streams.values())
    instants = np.array([marker.start for marker in markers if marker.end <= marker.start] + [math.inf])
    if seconds is None:
        what = "markers with no duration, each now a label of one sample (see --marker-seconds)"
        _tell(recording, len(instants) - 1, what, logging.INFO)

    def end_of(start: float) -> float:
        return min(start + (seconds or period), float(instants[np.searchsorted(instants, start, "right")]))

    return [
        marker if marker.end > marker.start else replace(marker, end=end_of(marker.start))
        for marker in markers
    ]


def _name(text: str) -> str:
    return label_name(NOT_TEXT.sub(" ", text[:LONGEST_NAME]))


def _check_count(where: object, count: int) -> None:
    if count > limits.MAX_LABELS:
        raise HeedError(f"{where}: has more markers than the limit of {limits.MAX_LABELS:,}. Split it.")


def _tell(recording: Recording, count: int, what: str, level: int = logging.WARNING) -> None:
    if count:
        logger.log(level, "%s: %s: %d.", recording.source, what, count)
