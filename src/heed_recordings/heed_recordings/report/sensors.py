"""How sound each signal of a recording is, judged from its samples alone."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from heed_recordings.report.spans import Span, total
from heed_recordings.report.wording import counted, lasting
from signal_sync.streams import EEG, EMG, HEAD_GYRO_CHANNELS, IMU, Recording, Stream

GAP_PERIODS, SHORTEST_GAP_S = 3, 0.1
EARLY_END_S = 1.0
FROZEN_S = 0.25
EMG_RAILS, MOST_CLIPPED = (-128, 127), 0.01
TROUBLES = {"gap": "missing", "frozen": "frozen", "not_finite": "not numbers"}


@dataclass(frozen=True)
class Sensor:
    name: str
    stream: Stream
    troubles: list[Span]  # the cause is one of TROUBLES
    findings: list[str]  # empty if it is sound

    @property
    def measured_rate(self) -> float:
        seconds = float(self.stream.times[-1] - self.stream.times[0])
        return (len(self.stream) - 1) / seconds if seconds else 0.0


def examine(recording: Recording) -> list[Sensor]:
    return [_examine(name, stream, recording.end) for name, stream in recording.streams.items()]


def _examine(name: str, stream: Stream, end: float) -> Sensor:
    times, values = stream.times, stream.values
    gaps = np.flatnonzero(np.diff(times) > max(GAP_PERIODS / stream.rate, SHORTEST_GAP_S))
    same = np.append(False, (values[1:] == values[:-1]).all(axis=1))
    stretches = {
        "gap": [(times[gap], times[gap + 1]) for gap in gaps]
        + ([(times[-1], end)] if end - times[-1] > EARLY_END_S else []),
        "frozen": [(first, last) for first, last in _runs(times, same) if last - first >= FROZEN_S],
        "not_finite": [
            (a, b + 1 / stream.rate) for a, b in _runs(times, np.sum(~np.isfinite(values), axis=1) > 0)
        ],
    }
    troubles, findings = [], []
    for cause, found in stretches.items():
        if spans := [Span(float(first), float(last), name.upper(), cause) for first, last in found]:
            troubles += spans
            findings.append(
                f"{TROUBLES[cause]} for {lasting(total(spans))} in {counted(len(spans), 'spell')}"
            )
    if name != IMU and (flat := _flat_channels(name, stream)):
        findings.append(f"flat throughout on {', '.join(flat)}")
    if name == EMG and (clipped := np.isin(values, EMG_RAILS).mean()) > MOST_CLIPPED:
        findings.append(f"clipped in {clipped:.0%} of its values")
    return Sensor(name.upper(), stream, sorted(troubles, key=lambda span: span.start), findings)


def _runs(times: NDArray[np.float64], flags: NDArray[np.bool_]) -> list[tuple[float, float]]:
    """The first and last time of each run of flagged samples."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return list(zip(times[edges[::2]].tolist(), times[edges[1::2] - 1].tolist(), strict=True))


def _flat_channels(name: str, stream: Stream) -> list[str]:
    flat = (stream.values == stream.values[0]).all(axis=0)
    may_rest = HEAD_GYRO_CHANNELS if name == EEG else ()
    return [each for each, same in zip(stream.channels, flat, strict=True) if same and each not in may_rest]
