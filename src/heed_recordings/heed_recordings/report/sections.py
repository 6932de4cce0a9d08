"""The page's sections below the timeline. Each yields nothing where the recording has nothing for it."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from xml.etree.ElementTree import Element

from heed_recordings.course import Course, Measures
from heed_recordings.report import maps
from heed_recordings.report.flight import Flight
from heed_recordings.report.lanes import tone_of
from heed_recordings.report.markup import table, tag
from heed_recordings.report.sensors import Sensor
from heed_recordings.report.spans import Span, total
from heed_recordings.report.summary import course_figures
from heed_recordings.report.wording import clock, lasting, spoken, times

MOST_ROWS_OPEN = 10
MOST_TROUBLES = 500  # of one kind; a broken channel can give one with every sample


def legend(names: dict[str, str]) -> Element:
    return tag(
        "ul", *(tag("li", name, class_=f"key {tone}") for tone, name in names.items()), class_="legend"
    )


def hovers(flight: Flight) -> Iterator[Element]:
    if flight.hovers:
        yield tag(
            "p", "Every hover, by its reason. A time leads to that moment in the timeline.", class_="hint"
        )
        holds_first = sorted(flight.hovers, key=lambda span: tone_of(span) != "held")
        yield from _grouped(flight, holds_first, lambda span: spoken(span.cause), tone_of)


def other_states(flight: Flight) -> Iterator[Element]:
    others = (span for span in flight.states if span.name != "hovering")
    yield from _grouped(flight, others, lambda span: spoken(f"{span.name}: {span.cause}"), tone_of)


def path(flight: Flight, course: Course | None, measures: Measures | None) -> Iterator[Element]:
    if not len(flight.path):
        return
    origin = "Simulated." if flight.simulated_drone else "From the drone's own estimate, which drifts."
    yield tag("p", origin, class_="hint")
    if measures:
        figures = course_figures(measures)
        yield tag("dl", *(tag("div", tag("dt", name), tag("dd", text)) for name, text in figures.items()))
    yield tag("div", *maps.figures(flight, course), class_="maps")
    yield legend({"start": "start", "end": "end", "held": "held by the supervisor"})


def health(flight: Flight, sensors: Sequence[Sensor]) -> Iterator[Element]:
    if sensors:
        yield table(
            ("Signal", "Channels", "Rate", "Measured", "Samples", "Findings"), [*map(_sensor, sensors)]
        )
    if flight.poor_contact:
        shares = ", ".join(f"{name} {share:.0%}" for name, share in flight.poor_contact.items())
        yield tag("p", f"Electrodes in poor contact, by share of the time: {shares}.")
    if flight.batteries:
        charges = (f"{name.lower()} {a:.0%} to {b:.0%}" for name, (a, b) in flight.batteries.items())
        yield tag("p", f"Batteries: {', '.join(charges)}.")
    complaints = [
        *(sensor.troubles for sensor in sensors),
        *flight.faults.values(),
        *flight.diagnostics.values(),
    ]
    airborne = flight.airborne
    # Every node complains while the others are still starting.
    aloft: list[Span] = []
    grounded: list[Span] = []
    for span in (span for spans in complaints for span in spans):
        later = bisect_right(airborne, span.start, key=lambda state: state.end)
        (aloft if later < len(airborne) and airborne[later].start <= span.end else grounded).append(span)
    if aloft:
        yield tag("h3", "In flight")
        yield from _grouped(flight, aloft, _complaint, lambda _: "fault", MOST_TROUBLES)
    if grounded:
        yield tag("h3", "On the ground" if flight.states else "Trouble")
        yield from _grouped(
            flight, grounded, _complaint, lambda _: "quiet" if airborne else "fault", MOST_TROUBLES
        )


def _sensor(sensor: Sensor) -> tuple[Element | str, ...]:
    stream = sensor.stream
    findings = tag(
        "span", "; ".join(sensor.findings) or "none", class_=f"key {'fault' if sensor.findings else 'move'}"
    )
    rates = f"{stream.rate:.4g} Hz", f"{sensor.measured_rate:.1f} Hz"
    return sensor.name, str(len(stream.channels)), *rates, f"{len(stream):,}", findings


def _complaint(span: Span) -> str:
    return f"{span.name} ({spoken(span.cause) or 'fault'})"


def _grouped(
    flight: Flight,
    spans: Iterable[Span],
    title_of: Callable[[Span], str],
    tone: Callable[[Span], str],
    most_rows: int | None = None,
) -> Iterator[Element]:
    groups = defaultdict(list)
    for span in spans:
        groups[title_of(span)].append(span)
    for title, group in groups.items():
        heading = tag(
            "summary",
            tag("b", title, class_=f"key {tone(group[0])}"),
            tag("span", times(len(group))),
            tag("span", lasting(total(group))),
            tag("span", " ".join(group[0].notes[:1]), class_="note"),
        )
        rows = [
            (_link(flight, span), lasting(span.duration), " ".join(span.notes)) for span in group[:most_rows]
        ]
        more = [tag("p", f"Only the first {len(rows)} are listed.")] if len(rows) < len(group) else []
        details = tag("details", heading, table(("At", "For", "Why"), [*rows]), *more)
        if tone(group[0]) in ("held", "fault") and len(group) <= MOST_ROWS_OPEN:
            details.set("open", "")
        yield details


def _link(flight: Flight, span: Span) -> Element:
    start, end = span.start - flight.start, span.end - flight.start
    return tag("a", clock(start), href=f"#t={start:.1f},{end:.1f}")
