"""The last minutes of every sensor, and whether each is fit to calibrate with."""

import math
from collections import deque
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from heed_cockpit.calibration.plan import PUPIL
from heed_cockpit.recent import keep_recent
from signal_sync.streams import EEG, EMG, Stream, joined

KEPT_S = 300.0  # longer than any trial
SILENT_S = 2.0
JUDGED_S = 1.0
DEVICES = {EMG: "armband", EEG: "headset", PUPIL: "eye camera"}
WAITING = {
    EMG: "No signal from the armband. Move your arm to wake it, and unplug its cable.",
    EEG: "No signal from the headset. Switch it on, and bring it near its receiver.",
    PUPIL: "No pupil in view. Open your eye, and aim the camera at it. With no camera, pass --eye sim.",
}


@dataclass(frozen=True)
class Finding:
    text: str
    tone: str = "plain"  # or good, warn, danger


class Signals:
    def __init__(self) -> None:
        self._chunks: dict[str, deque[Stream]] = {}
        self.poor_contacts: tuple[str, ...] | None = None  # None where the headset does not say

    def add(self, name: str, chunk: Stream) -> None:
        keep_recent(self._chunks.setdefault(name, deque()), chunk, KEPT_S)

    def between(self, name: str, start: float, end: float) -> Stream | None:
        wanted = []
        for chunk in reversed(self._chunks.get(name, ())):
            if chunk.times[-1] <= start:
                break
            wanted.append(chunk)
        return (joined(wanted[::-1]).between(start, end) or None) if wanted else None

    def is_silent(self, name: str, now: float) -> bool:
        return now - self._newest(name) > SILENT_S

    def _newest(self, name: str) -> float:
        chunks = self._chunks.get(name)
        return float(chunks[-1].times[-1]) if chunks else -math.inf

    def findings(self, names: Collection[str], now: float) -> Iterator[Finding]:
        """A finding whose tone is danger stands in the way."""
        for name in names:
            if self.is_silent(name, now):
                yield Finding(WAITING[name], "danger")
            elif name == EMG:
                yield self._armband_fit()
            elif name == EEG:
                yield self._headset_fit()
            else:
                yield Finding("The camera sees your pupil.", "good")

    def _armband_fit(self) -> Finding:
        recent = self.between(EMG, self._chunks[EMG][-1].times[-1] - JUDGED_S, math.inf)
        assert recent is not None
        if flat := np.flatnonzero(~(np.ptp(recent.values, axis=0) > 0)).tolist():
            pods = ", ".join(str(index + 1) for index in flat)
            return Finding(f"Armband channels that show nothing: {pods}. Slide it up your arm.", "warn")
        return Finding(f"All {len(recent.channels)} channels of the armband are live.", "good")

    def _headset_fit(self) -> Finding:
        if self.poor_contacts is None:
            return Finding("The headset is sending, but does not report its contact.", "warn")
        if self.poor_contacts:
            return Finding(f"Poor contact: {', '.join(self.poor_contacts)}. Wet and press the pads.", "warn")
        return Finding("Every electrode has good contact.", "good")
