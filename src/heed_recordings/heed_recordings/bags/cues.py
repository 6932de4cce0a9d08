"""A bag's cue messages as labels."""

import itertools
import math
from dataclasses import replace

from heed_node.vocabulary import DISCARD
from heed_recordings import limits
from heed_recordings.bags.reader import Entry, stamp_of
from heed_recordings.labels import OVERHANG_S, OVERLAP_S, is_gesture, label_name
from signal_sync.streams import Label, Recording

NANOSECOND_DIGITS = 9


def labels_from_cues(cues: list[Entry], recording: Recording) -> tuple[Label, ...]:
    """Cues say what was asked for, so the parts that were taken back or never recorded are left out."""
    labels: list[Label] = []
    for label in map(_label, cues):
        if label.name == DISCARD:
            labels = [earlier for earlier in labels if not _covers(label, earlier)]
        elif label.name and math.isfinite(label.end):
            labels.append(label)
    labels.sort(key=lambda label: label.start)
    gestures = [index for index, label in enumerate(labels) if is_gesture(label.name, recording)]
    for earlier, later in itertools.pairwise(gestures):
        # A new gesture's cue ends the one that is running.
        if labels[later].start < labels[earlier].end - OVERLAP_S:
            labels[earlier] = replace(labels[earlier], end=labels[later].start)
    start, end = recording.start, recording.end
    return tuple(kept for label in labels if (kept := _within(label, start, end)).start < kept.end)


def _label(entry: Entry) -> Label:
    cue = entry.message
    start = round(stamp_of(cue), NANOSECOND_DIGITS)
    if start == 0 and entry.time > limits.MAX_HOURS * 3600:
        start = entry.time  # a live cue without a stamp starts at once
    return Label(start, round(start + cue.duration, NANOSECOND_DIGITS), label_name(cue.label))


def _covers(outer: Label, inner: Label) -> bool:
    return outer.start - OVERLAP_S <= inner.start and inner.end <= outer.end + OVERLAP_S


def _within(label: Label, start: float, end: float) -> Label:
    return Label(
        start if label.start < start - OVERHANG_S else label.start,
        end if label.end > end + OVERHANG_S else label.end,
        label.name,
    )
