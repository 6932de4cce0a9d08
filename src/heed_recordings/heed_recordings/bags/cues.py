"""A bag's cue messages as labels."""

import math

from heed_node.vocabulary import DISCARD
from heed_recordings import _markers, limits
from heed_recordings.bags.reader import Entry, stamp_of
from heed_recordings.labels import OVERLAP_S, label_name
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
    return tuple(label for label in _markers.fit(labels, recording) if label.start < label.end)


def _label(entry: Entry) -> Label:
    cue = entry.message
    start = round(stamp_of(cue), NANOSECOND_DIGITS)
    if start == 0 and entry.time > limits.MAX_HOURS * 3600:
        start = entry.time  # a live cue without a stamp starts at once
    return Label(start, round(start + cue.duration, NANOSECOND_DIGITS), label_name(cue.label))


def _covers(outer: Label, inner: Label) -> bool:
    return outer.start - OVERLAP_S <= inner.start and inner.end <= outer.end + OVERLAP_S
