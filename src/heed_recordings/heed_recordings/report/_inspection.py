"""The page of `heed inspect`: every channel of a recording, with its labels, gaps and bad channels."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from heed_recordings import _summary
from heed_recordings.report import _frame, sensors
from heed_recordings.report.flight import flight_of
from heed_recordings.report.lanes import Drawer, Lane
from heed_recordings.report.markup import table, tag
from heed_recordings.report.spans import Span
from signal_sync.streams import EEG, HEAD_GYRO_CHANNELS, IMU, IMU_CHANNELS, Recording, Stream

MOST_CELLS = 1_000_000  # samples times channels in one lane; beyond it, bins keep the peaks
MOST_GAPS = 20_000
BAD_MARK = "⚠ "
TONES = {"move": "label", "calm": "rest or attention", "held": "distracted", "fault": "gap or fault"}
IMU_LANES = (
    ("Orientation", IMU_CHANNELS[:4], ""),
    ("Arm gyro", IMU_CHANNELS[4:7], "rad/s"),
    ("Acceleration", IMU_CHANNELS[7:], "m/s²"),
)


def write_inspection(recording: Recording, notes: Sequence[str], destination: Path, force: bool) -> None:
    channels = {name: _summary.channels_of(name, stream) for name, stream in recording.streams.items()}
    rows = [
        (
            name.upper(),
            each.name,
            f"{each.swing:.3g}",
            tag("span", each.fault, class_="key fault") if each.fault else "",
        )
        for name, found in channels.items()
        for each in found
    ]
    flight = flight_of(recording)
    drawer = RawDrawer(flight)
    titled = {"Labels": drawer.labels(), "Signals": drawer.raw(recording, channels)}
    groups = [{"title": title, "lanes": list(filter(None, lanes))} for title, lanes in titled.items()]
    parts = {
        "Summary": [
            tag("pre", "\n".join(_summary.lines(recording))),
            *(tag("p", note, class_="note") for note in notes),
        ],
        "Timeline": [*_frame.timeline(flight, TONES, [group for group in groups if group["lanes"]])],
        "Channels": [table(("Stream", "Channel", "Usual deviation within a second", "Fault"), [*rows])],
    }
    badges = ["simulated pilot"] if recording.simulated else []
    _frame.write(_frame.page("inspection", flight, badges, parts), destination, force)


class RawDrawer(Drawer):
    """Sample by sample where the page can hold that, and with only the offset taken out."""

    def raw(self, recording: Recording, channels: dict[str, list[_summary.Channel]]) -> Iterator[Lane | None]:
        troubles = [
            Span(float(stream.times[at]), float(stream.times[at + 1]), name.upper(), "gap")
            for name, stream in recording.streams.items()
            for at in _summary.gaps(stream)[:MOST_GAPS]
        ]
        troubles += [s for sensor in sensors.examine(recording) for s in sensor.troubles if s.cause != "gap"]
        yield self._spans("Trouble", sorted(troubles, key=lambda span: span.start), ["fault"] * len(troubles))
        for name, stream in recording.streams.items():
            bad = {each.name for each in channels[name] if each.fault}
            for title, wanted, unit in _lanes(name, stream):
                columns = [at for at, channel in enumerate(stream.channels) if channel in wanted]
                names = tuple(BAD_MARK * (stream.channels[at] in bad) + stream.channels[at] for at in columns)
                yield self._waves(
                    title, replace(stream, values=stream.values[:, columns], channels=names), unit
                )

    def _edges(self, stream: Stream) -> NDArray[np.float64]:
        start, end = self._flight.start, self._flight.end
        count = min(round((end - start) * stream.rate), MOST_CELLS // len(stream.channels))
        return np.linspace(start, end, max(count, 1) + 1, dtype=np.float64)

    def _reach(self, bounds: NDArray[np.float32]) -> float:
        """By the usual channel, so that a bad one does not flatten the rest."""
        reaches = [Drawer._reach(self, bounds[:, :, at]) for at in range(bounds.shape[2])]
        return min(max(reaches), float(f"{2 * np.median(reaches):.2g}"))


def _lanes(name: str, stream: Stream) -> Sequence[tuple[str, Sequence[str], str]]:
    if name == IMU:
        return IMU_LANES
    if name != EEG:
        return [(name.upper(), stream.channels, _summary.units_of(name, stream))]
    electrodes = [each for each in stream.channels if each not in HEAD_GYRO_CHANNELS]
    return [("EEG", electrodes, "µV"), ("Head gyro", HEAD_GYRO_CHANNELS, "counts")]
