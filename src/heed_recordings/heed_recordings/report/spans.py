"""Stretches of time in which something stayed the same."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

SILENCE_S = 1.0  # after this long without a message, nothing is known
MOST_NOTES = 3


@dataclass(frozen=True)
class Span:
    start: float
    end: float
    name: str
    cause: str = ""
    notes: tuple[str, ...] = ()

    @property
    def duration(self) -> float:
        return self.end - self.start


def spans_of(samples: Iterable[tuple[float, str, str, str]], silence: float = SILENCE_S) -> list[Span]:
    """Join samples of time, name, cause and note. A sample with no name only ends the span before it."""
    spans = []
    start, last, key = 0.0, 0.0, ("", "")
    notes: list[str] = []
    for time, name, cause, note in samples:
        unbroken = time - last <= silence
        if (name, cause) != key or not unbroken:
            spans.append(Span(start, time if unbroken else last, *key, tuple(notes)))
            start, key, notes = time, (name, cause), []
        if note and note not in notes and len(notes) < MOST_NOTES:
            notes.append(note)
        last = time
    spans.append(Span(start, last, *key, tuple(notes)))
    return [span for span in spans if span.name]


def total(spans: Iterable[Span]) -> float:
    return sum(span.duration for span in spans)


def common(these: Sequence[Span], those: Sequence[Span]) -> list[Span]:
    """The parts of `these` that lie within `those`. Each list is in order, and has no overlaps."""
    parts = []
    first = 0
    for span in these:
        while first < len(those) and those[first].end <= span.start:
            first += 1
        index = first
        while index < len(those) and (other := those[index]).start < span.end:
            start, end = max(span.start, other.start), min(span.end, other.end)
            parts.append(Span(start, end, span.name, span.cause, span.notes))
            index += 1
    return parts
