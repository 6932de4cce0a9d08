"""The timeline's lanes, as the data that timeline.js draws. Times are seconds from the start."""

import base64
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heed_node._sayings import NOT_SIGNS
from heed_node.vocabulary import CONCENTRATING, DISTRACTED, MENTAL_STATES, RESTS, UNKNOWN
from heed_recordings.report import binning
from heed_recordings.report.decisions import SCORE, Decisions, series
from heed_recordings.report.flight import CHOSEN_HOVERS, Flight
from heed_recordings.report.sensors import Sensor
from heed_recordings.report.spans import SILENCE_S, Span
from heed_recordings.report.wording import spoken
from signal_sync.rows import HOLD_S
from signal_sync.streams import EEG, HEAD_GYRO_CHANNELS, IMU, Stream

Lane = dict[str, Any]

# Each tone is a colour in page.css.
STATE_TONES = {"moving": "move", "disarmed": "quiet", "ready": "quiet", "emergency": "fault"}
NAME_TONES = {
    **dict.fromkeys((*MENTAL_STATES, *RESTS), "calm"),
    **{UNKNOWN: "quiet", DISTRACTED: "held", CONCENTRATING: "move"},
}
ARM_GYRO_CHANNELS = ("gx", "gy", "gz")
MOST_ROWS = 8
DRIFT_S = 1.0


def tone_of(state: Span) -> str:
    if state.name == "hovering":
        return "calm" if state.cause in CHOSEN_HOVERS else "held"
    return STATE_TONES.get(state.name, "phase")


def groups(flight: Flight, sensors: Sequence[Sensor], afresh: Decisions | None) -> list[dict[str, Any]]:
    drawer = Drawer(flight)
    titled = {
        "Drone": drawer.drone(),
        "Decisions": drawer.decisions(flight.decisions),
        "Decided afresh": drawer.decisions(afresh or Decisions()),
        "Change of task": drawer.task_change(),
        "Labels": drawer.labels(),
        "Signals": drawer.signals(sensors),
    }
    found = [{"title": title, "lanes": [lane for lane in lanes if lane]} for title, lanes in titled.items()]
    return [group for group in found if group["lanes"]]


class Drawer:
    """Its methods yield None for a lane that would be empty."""

    def __init__(self, flight: Flight) -> None:
        self._flight = flight

    def drone(self) -> Iterator[Lane | None]:
        flight = self._flight
        yield self._spans("Supervisor", flight.states, [tone_of(state) for state in flight.states])
        if len(flight.velocity):
            most = binning.reach(flight.velocity.values, 100)
            yield self._levels("Command", flight.velocity, -most, most, "m/s, rad/s")
        if len(flight.path):
            height = _pick(flight.path, ("z",))
            yield self._levels("Height", height, 0, binning.reach(1.1 * height.values, 100), "m")

    def decisions(self, decisions: Decisions) -> Iterator[Lane | None]:
        yield self._spans("Gesture", decisions.gestures)
        signs = [Span(span.start, span.end, span.cause or span.name) for span in decisions.distractions]
        distracted = [span for span in signs if span.name not in NOT_SIGNS]
        unjudged = [span for span in signs if span.name in NOT_SIGNS]
        yield self._spans("Distracted", distracted, ["held"] * len(distracted))
        yield self._spans("Attention unknown", unjudged, ["quiet"] * len(unjudged))
        yield self._spans("Concentrating", decisions.concentration)
        for name, score in decisions.scores.items():
            title = "Distraction score" if name == SCORE else name
            yield self._levels(title, score, 0, max(binning.reach(score.values, 100), 1))

    def task_change(self) -> Iterator[Lane | None]:
        blocks = [block for block in self._flight.blocks if len(block.eigenspectrum)]
        if not blocks:
            return
        ranks = max(len(block.eigenspectrum) for block in blocks)
        picture = binning.eigenspectrogram(blocks, binning.grid(self._flight.start, self._flight.end, ranks))
        limit = binning.DEVIATIONS
        yield {
            "kind": "picture",
            "title": "Eigenspectrogram",
            "caption": f"{ranks} ranks, largest on top; blue to red is ±{limit:g} SD of each",
            "rows": ranks,
            "data": _text(binning.as_bytes(picture.T, -limit, limit)),
        }
        distance = series(sorted((block.start, block.distance) for block in blocks), "distance")
        longest = max(block.end - block.start for block in blocks)
        yield self._levels("Distance", distance, 0, binning.reach(distance.values, 100), hold=longest)
        warned = [Span(block.start, block.end, "warning") for block in blocks if block.warning]
        yield self._spans("Warning", warned, ["held"] * len(warned))

    def labels(self) -> Iterator[Lane | None]:
        labels = [Span(label.start, label.end, label.name) for label in self._flight.recording.labels]
        yield self._spans("Action", [span for span in labels if span.name not in MENTAL_STATES])
        yield self._spans("Mind", [span for span in labels if span.name in MENTAL_STATES])

    def signals(self, sensors: Sequence[Sensor]) -> Iterator[Lane | None]:
        troubles = [span for sensor in sensors for span in sensor.troubles]
        troubles += [span for spans in self._flight.faults.values() for span in spans]
        yield self._spans("Trouble", sorted(troubles, key=lambda span: span.start), ["fault"] * len(troubles))
        for name, stream in self._flight.recording.streams.items():
            if name == IMU:
                yield self._waves("Arm gyro", _pick(stream, ARM_GYRO_CHANNELS), "rad/s")
            elif name == EEG:
                electrodes = [each for each in stream.channels if each not in HEAD_GYRO_CHANNELS]
                yield self._waves("EEG", _pick(stream, electrodes), "µV", drifts=True)
                yield self._waves("Head gyro", _pick(stream, HEAD_GYRO_CHANNELS), "counts")
            else:
                yield self._waves(name.upper(), stream, "counts")
        if len(self._flight.gaze):
            yield self._levels("Gaze", self._flight.gaze, 0, 1, "of the screen")

    def _spans(self, title: str, spans: Sequence[Span], tones: Sequence[str] = ()) -> Lane | None:
        """Spans that overlap go in rows of their own. Texts are listed once, as they repeat so often."""
        looks: dict[tuple[str, str, str], int] = {}
        ends: list[float] = []
        packed = []
        for index, span in enumerate(spans):
            row = next((row for row, end in enumerate(ends) if end <= span.start + HOLD_S), len(ends))
            row = min(row, MOST_ROWS - 1)
            ends[row : row + 1] = [span.end]
            words = spoken(f"{span.name}: {span.cause}" if span.cause else span.name)
            tone = tones[index] if tones else NAME_TONES.get(span.name, "move")
            look = looks.setdefault((words, tone, " ".join(span.notes)), len(looks))
            packed.append([round(span.start - self._flight.start, 2), round(span.duration, 2), row, look])
        lane = {"kind": "spans", "title": title, "rows": len(ends), "looks": list(looks), "spans": packed}
        return lane if spans else None

    def _levels(
        self, title: str, stream: Stream, low: float, high: float, unit: str = "", hold: float = SILENCE_S
    ) -> Lane:
        data = binning.as_bytes(binning.extremes(stream, self._edges(stream), hold), low, high)
        return _traces(title, f"{low:g} to {high:g} {unit}", stream, data) | {"zero": -low / (high - low)}

    def _waves(self, title: str, stream: Stream, unit: str, drifts: bool = False) -> Lane | None:
        if not stream.channels:
            return None
        edges = self._edges(stream)
        bounds = binning.extremes(stream, edges, HOLD_S)
        bins = int(DRIFT_S / max(edges[1] - edges[0], binning.FINEST_S)) if drifts else 2 * len(edges)
        bounds = binning.centred(bounds, bins)
        most = self._reach(bounds)
        return _traces(title, f"±{most:g} {unit}", stream, binning.as_bytes(bounds, -most, most))

    def _edges(self, stream: Stream) -> NDArray[np.float64]:
        return binning.grid(self._flight.start, self._flight.end, len(stream.channels))

    def _reach(self, bounds: NDArray[np.float32]) -> float:
        return binning.reach(bounds, 99.5)


def _traces(title: str, caption: str, stream: Stream, data: bytes) -> Lane:
    return {
        "kind": "traces",
        "title": title,
        "caption": caption,
        "names": stream.channels,
        "data": _text(data),
    }


def _pick(stream: Stream, wanted: Sequence[str]) -> Stream:
    names = tuple(name for name in wanted if name in stream.channels)
    columns = np.array([stream.channels.index(name) for name in names], int)
    return replace(stream, values=stream.values[:, columns], channels=names)


def _text(data: bytes) -> str:
    return base64.b64encode(data).decode()
