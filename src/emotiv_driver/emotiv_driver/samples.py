"""Decoded samples as Heed's EEG: microvolts at 128 Hz, in the vendor's channel order."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from emotiv_driver.decoder import Format, Reading
from emotiv_driver.layouts import FAST_CYCLE, MICROVOLTS_PER_COUNT, WIRE_CHANNELS
from signal_sync.streams import EPOC_CHANNELS, HEAD_GYRO_CHANNELS

RATE = 128.0
VENDOR_ORDER = [WIRE_CHANNELS.index(name) for name in EPOC_CHANNELS]


@dataclass(frozen=True, eq=False)
class Row:
    values: NDArray[np.float32]
    lost: int  # rows missing just before this one

    @property
    def channels(self) -> tuple[str, ...]:
        return (EPOC_CHANNELS + HEAD_GYRO_CHANNELS)[: len(self.values)]


class RowMaker:
    """At 256 Hz a row is the mean of two samples, which delays by only 2 ms and has nothing to settle."""

    def __init__(self, found: Format) -> None:
        self.format = found
        self._samples_per_row = 2 if found.cycle == FAST_CYCLE else 1
        self._previous: Reading | None = None
        self._place: int | None = None  # of the last row, in the counter's cycle

    def add(self, reading: Reading) -> Row | None:
        previous, self._previous = self._previous, reading
        sample = reading.sample
        counts = np.array(sample.counts, np.float64)
        if self._samples_per_row == 2:
            if sample.counter % 2 == 0 or previous is None or previous.sample.counter != sample.counter - 1:
                return None
            counts = (counts + previous.sample.counts) / 2
        place, places = sample.counter // self._samples_per_row, self.format.cycle // self._samples_per_row
        lost = 0 if self._place is None else (place - self._place - 1) % places
        self._place = place
        microvolts = counts[VENDOR_ORDER] * MICROVOLTS_PER_COUNT[self.format.key.bits]
        return Row(np.concatenate([microvolts, sample.gyro]).astype(np.float32), lost)
