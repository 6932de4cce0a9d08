"""The supervisor's states as they are to be told: by what the drone confirmed, and what the pilot meant."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace

from heed_node._sayings import CAUSES, FORMING_S, UNKNOWN_GESTURE
from heed_recordings.report.spans import Span, spans_of

UNCONFIRMED = "not_confirmed"
ORDERS = ("taking_off", "manual", "returning", "landing", "emergency")
LANDED = 0  # as in gesture_msgs/DroneStatus
LONGEST_SILENCE_S = 1.0  # of the bridge


def states_of(states: list[tuple], statuses: list[tuple]) -> list[Span]:
    """From the rows of supervisor/state and tello/status."""
    return list(_without_forming(spans_of(_samples(states, statuses))))


def _samples(states: list[tuple], statuses: list[tuple]) -> Iterator[tuple[float, str, str, str]]:
    times = [row[0] for row in statuses]
    for time, state, cause, detail, *_ in states:
        if state in ORDERS and statuses:
            heard, _, connected, phase = statuses[max(bisect_right(times, time) - 1, 0)]
            if (
                not connected
                or time - heard > LONGEST_SILENCE_S
                or (state == "emergency" and phase != LANDED)
            ):
                cause = UNCONFIRMED
        yield time, state, CAUSES.get(detail, cause), detail


def _without_forming(spans: list[Span]) -> Iterator[Span]:
    """A gesture that is forming or ending is part of the rest around it."""
    last = None
    for span in spans:
        if span.cause == UNKNOWN_GESTURE and span.duration < FORMING_S:
            span = replace(span, cause="resting", notes=())
        if last and (last.name, last.cause, last.end) == (span.name, span.cause, span.start):
            span = replace(span, start=last.start, notes=last.notes or span.notes)
        elif last:
            yield last
        last = span
    if last:
        yield last
