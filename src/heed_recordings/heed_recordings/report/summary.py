"""What happened, in plain sentences."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from heed_node._sayings import ASKING_BLIND, CAUSES, NOT_SIGNS
from heed_node.vocabulary import HANDS_FREE, RESTS, UNKNOWN
from heed_recordings.course import Measures
from heed_recordings.report._states import UNCONFIRMED
from heed_recordings.report.decisions import SCORE, Decisions
from heed_recordings.report.flight import AIRBORNE, Flight
from heed_recordings.report.sensors import Sensor
from heed_recordings.report.spans import Span, common, spans_of, total
from heed_recordings.report.wording import clock, counted, lasting, spoken, times

NOT_THE_PILOTS = ("manual", "returning")  # these move the drone whatever the pilot's mind is on
ENDINGS = ("landing", "emergency")
MOST_NAMED = 5
IN_TRANSIT_S = 0.05  # from a decision to the command that follows it


def sentences(
    flight: Flight, sensors: Sequence[Sensor], afresh: Decisions | None, measures: Measures | None
) -> list[str]:
    said = list(_flown(flight)) if flight.states else [_bare(flight)]
    if flight.pilot:
        said.insert(0, f"{'Replayed with the profile of' if flight.replayed else 'Pilot:'} {flight.pilot}.")
    if not flight.airborne:
        said += _decided("The classifiers", flight.decisions)
    if afresh:
        said += _decided("Deciding afresh, the profile", afresh)
    if measures:
        simulated = flight.simulated_drone or flight.recording.simulated
        figures = ", ".join(f"{name} {text}" for name, text in course_figures(measures).items())
        said.append(f"Course{' (simulated)' * simulated}: {figures}.")
    ailing = [f"{sensor.name} is {'; '.join(sensor.findings)}." for sensor in sensors if sensor.findings]
    return said + (ailing or ["No signal has gaps, frozen spells or flat channels."] * bool(sensors))


def badges(flight: Flight) -> list[str]:
    """What a reader must know before believing any figure."""
    facts = {
        "Simulated pilot": flight.recording.simulated,
        "Simulated drone": flight.simulated_drone,
        "Replayed signals": flight.replayed,
        "Flown without a headset": flight.without_headset,
    }
    return [name for name, true in facts.items() if true]


def course_figures(measures: Measures) -> dict[str, str]:
    length = measures.normalised_path_length
    return {
        "targets reached": f"{measures.reached} of {measures.targets}",
        "time": f"{measures.time_s:.1f} s",
        "distance": f"{measures.distance_m:.1f} m",
        "normalised path length": "none" if length is None else f"{length:.2f}",
        "success rate": f"{measures.success_rate:.0%}",
    }


def moved_while_distracted(flight: Flight) -> float:
    """From cmd_vel and the detector's own messages, rather than from the supervisor's account of itself."""
    velocity = flight.velocity
    moving = zip(velocity.times.tolist(), map(any, velocity.values.tolist()), strict=True)
    moves = spans_of((time, "moving" if moves else "", "", "") for time, moves in moving)
    steered = [span for span in flight.states if span.name not in NOT_THE_PILOTS]
    overlaps = common(common(moves, flight.decisions.distractions), steered)
    return total(span for span in overlaps if span.duration > IN_TRANSIT_S)


def _bare(flight: Flight) -> str:
    signals = ", ".join(map(str.upper, flight.recording.streams))
    return (
        f"This is {lasting(flight.end - flight.start)} of {signals}, "
        f"with {counted(len(flight.recording.labels), 'label')}. It holds no flight."
    )


def _flown(flight: Flight) -> Iterator[str]:
    drone = "The simulated drone" if flight.simulated_drone else "The drone"
    if not flight.airborne:
        longest = max(flight.states, key=lambda span: span.duration)
        yield f"{drone} never took off. For longest it was {longest.name}: {' '.join(longest.notes)}"
        return
    moves = [span for span in flight.states if span.name == "moving"]
    by_hand = [span for span in flight.states if span.name == "manual"]
    manual = total(span for span in by_hand if span.cause != UNCONFIRMED)
    yield (
        f"{drone} was in the air for {lasting(total(flight.airborne))}. "
        f"It made {counted(len(moves), 'move')} on the pilot's command ({lasting(total(moves))}) "
        f"and hovered for {lasting(total(flight.hovers))}."
        + (f" It was flown by keyboard or joystick for {lasting(manual)}." if manual else "")
    )
    if unheard := total(span for span in by_hand if span.cause == UNCONFIRMED):
        yield f"It was asked to fly by keyboard or joystick for {lasting(unheard)}, and did not confirm it."
    if holds := flight.holds:
        reasons = dict.fromkeys(span.cause for span in holds)
        each = (f"{spoken(r)} ({lasting(total(span for span in holds if span.cause == r))})" for r in reasons)
        yield f"The supervisor held it still {times(len(holds))}: {', '.join(each)}."
    if len(flight.velocity):
        yield from _attention(flight)
    yield from _endings(flight)


def _attention(flight: Flight) -> Iterator[str]:
    def is_asking(span: Span) -> bool:
        """A hands-free pilot takes off and lands with closed eyes."""
        manoeuvre = span.name in ("taking_off", "landing") and span.cause == "commanded"
        return span.cause == CAUSES[ASKING_BLIND] or (manoeuvre and flight.mode == HANDS_FREE)

    flagged = common(flight.decisions.distractions, [span for span in flight.airborne if not is_asking(span)])
    spells = {
        "the pilot was distracted": total(span for span in flagged if span.cause not in NOT_SIGNS),
        "the headset could not tell": total(span for span in flagged if span.cause in NOT_SIGNS),
    }
    moved = moved_while_distracted(flight)
    if flagged or moved:
        said = ", and for ".join(
            f"{lasting(time)} of the flight {what}" for what, time in spells.items() if time
        )
        deed = f"moved the drone for {lasting(moved)}" if moved else "never moved the drone"
        yield f"For {said or 'a moment the pilot was distracted'}. In that time the pilot {deed}."


def _endings(flight: Flight) -> Iterator[str]:
    endings: defaultdict[tuple[str, str], list[Span]] = defaultdict(list)
    for name, run in itertools.groupby(flight.states, key=lambda span: span.name):
        if name in ENDINGS:
            spans = list(run)
            # A stop counts once it is seen. A landing must be heard to its end.
            telling = spans[-1:] if name == "landing" else spans
            seen = next((span for span in telling if span.cause != UNCONFIRMED), spans[-1])
            first = next(span for span in spans if span.cause != UNCONFIRMED or span.cause == seen.cause)
            endings[name, seen.cause].append(replace(first, start=spans[0].start))
    for (name, cause), (first, *others) in endings.items():
        again = f", and {counted(len(others), 'more time')}" if others else ""
        when = f"at {clock(first.start - flight.start)}{again}"
        if cause == UNCONFIRMED:
            order = "land" if name == "landing" else "stop its motors"
            yield f"It was told to {order} {when}, and did not confirm it."
        else:
            what = "It began to land" if name == "landing" else "Its motors were stopped"
            yield f"{what} {when}. {' '.join(first.notes[:1])}"
    if (last := flight.states[-1]).name in AIRBORNE and last.name != "landing":
        yield f"The supervisor's last word, at {clock(last.end - flight.start)}, left it in the air."


def _decided(who: str, decisions: Decisions) -> Iterator[str]:
    if decisions.gestures:
        names = Counter(
            spoken(span.name) for span in decisions.gestures if span.name not in (*RESTS, UNKNOWN)
        )
        named = [f"{name} {count}" for name, count in names.most_common(MOST_NAMED)]
        listing = f" ({', '.join(named)}{', …' * (len(names) > MOST_NAMED)})" if names else ""
        yield f"{who} found {counted(sum(names.values()), 'gesture')}{listing}."
    if SCORE in decisions.scores:
        yield f"{who} could not call the pilot attentive for {lasting(total(decisions.distractions))}."
