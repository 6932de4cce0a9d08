"""The headset that a part of a profile was trained on."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from heed_node.schema import setting
from signal_sync.streams import Stream

RATES = (60.0, 20_000.0)  # below this the beta band is out of reach
RATE_TOLERANCE = 0.02


@dataclass(frozen=True, kw_only=True)
class Montage:
    floors: dict[str, float]  # each electrode that worked, and its usual noise floor in uV^2/Hz
    rate: float = setting(128.0, "Samples a second.", within=RATES)
    gyro: tuple[str, ...] = ()  # a headset may fly without these

    @property
    def electrodes(self) -> tuple[str, ...]:
        return tuple(self.floors)

    def named(self, pattern: str) -> NDArray[np.bool_]:
        """Which electrodes have a name that, in lower case, matches this regular expression."""
        return np.array([bool(re.fullmatch(pattern, name.lower())) for name in self.floors], bool)

    def columns(self, stream: Stream) -> list[int | None]:
        """Where the stream has each electrode, and then each gyro axis."""
        places = {name.casefold(): column for column, name in enumerate(stream.channels)}
        return [places.get(name.casefold()) for name in (*self.floors, *self.gyro)]

    def mismatch(self, stream: Stream, *, any_rate: bool) -> str:
        """Why the stream cannot stand for this headset; empty when it can."""
        columns = zip(self.floors, self.columns(stream), strict=False)
        if missing := [name for name, column in columns if column is None]:
            return f"the EEG lacks {', '.join(missing)}"
        fits = stream.rate >= RATES[0] if any_rate else abs(stream.rate / self.rate - 1) <= RATE_TOLERANCE
        return "" if fits else f"the EEG comes at {stream.rate:.0f} Hz, not {self.rate:.0f} Hz"
