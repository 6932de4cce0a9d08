"""Put the report together, and write it."""

from pathlib import Path

from heed_node.errors import HeedError
from heed_recordings.course import Course, Measures, measure
from heed_recordings.report import _frame, lanes, sections, summary
from heed_recordings.report.decisions import Decisions
from heed_recordings.report.flight import Flight
from heed_recordings.report.markup import tag
from heed_recordings.report.sensors import examine

UNIX_TIMES, BUTTONS = _frame.UNIX_TIMES, _frame.BUTTONS
TONES = {
    "move": "move or gesture",
    "calm": "hover or rest",
    "held": "held, or distracted",
    "phase": "take-off, landing, manual",
    "fault": "fault",
    "quiet": "on the ground, or unknown",
}


def write_report(
    flight: Flight,
    destination: Path,
    *,
    afresh: Decisions | None = None,
    course: Course | None = None,
    force: bool = False,
) -> list[str]:
    """Returns the summary that heads the page."""
    sensors = examine(flight.recording)
    measures = _measure(flight, course) if course else None
    said = summary.sentences(flight, sensors, afresh, measures)
    parts = {
        "Summary": [tag("ul", *(tag("li", sentence) for sentence in said))],
        "Timeline": [*_frame.timeline(flight, TONES, lanes.groups(flight, sensors, afresh))],
        "Hovers": [*sections.hovers(flight)],
        "Path": [*sections.path(flight, course, measures)],
        "Health": [*sections.health(flight, sensors)],
        "States": [*sections.other_states(flight)],
    }
    filled = {title: content for title, content in parts.items() if content}
    _frame.write(_frame.page("report", flight, summary.badges(flight), filled), destination, force)
    return said


def _measure(flight: Flight, course: Course) -> Measures:
    if not len(flight.path):
        raise HeedError(
            f"{flight.recording.source}: has no flight path to measure against a course. "
            "Give the bag of a flight, with tello/odom."
        )
    return measure(course, flight.path_times, flight.path.values)
