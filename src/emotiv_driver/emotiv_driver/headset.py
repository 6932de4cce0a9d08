"""What is known of the headset: its stamped EEG, contact, battery and health."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from emotiv_driver.contact import Electrodes
from emotiv_driver.decoder import Reading
from emotiv_driver.layouts import battery_percent
from emotiv_driver.samples import RATE, RowMaker
from heed_node.battery import battery_health
from heed_node.health import Health, Level, RateMeter
from signal_sync.chunks import Chunker
from signal_sync.clock import SampleClock
from signal_sync.streams import Stream

SETTLING_S = 2.0  # until the rate meter has filled
SLOW_SHARE = 0.9
GYRO_MEMORY = 10 * round(RATE)  # a head is mostly still, so the median of this many is the gyro's zero
# By a sample's bits. With 16, the vendor grades 768 as 2 of 4, and 1644 as 4 of 4.
_GOOD_CONTACT = {14: 300, 16: 1200}


class Headset:
    """One unbroken spell of reports. A headset that was away may be another, or sit differently."""

    def __init__(self, first: Reading, good_contact: int) -> None:
        self.format = first.format
        self.electrodes = Electrodes(
            _GOOD_CONTACT[first.format.key.bits] if good_contact < 0 else good_contact
        )
        self.battery_code: int | None = None
        self._since = first.arrival
        self._rows = RowMaker(first.format)
        self._clock = SampleClock(RATE)
        self._meter = RateMeter(SETTLING_S)
        self._lost = 0
        self._gyro: deque[tuple[int, ...]] = deque(maxlen=GYRO_MEMORY)

    @property
    def battery_percent(self) -> int | None:
        if self.battery_code is None or self.format.key.bits != 14:
            return None
        return battery_percent(self.battery_code)

    def digest(self, readings: Iterable[Reading]) -> list[Stream]:
        """Stamped EEG, in chunks that each fit a message."""
        chunks = Chunker(RATE)
        for reading in readings:
            self._note(reading)
            if (row := self._rows.add(reading)) is None:
                continue
            self._lost += row.lost
            self._meter.add(reading.arrival)
            chunks.add(self._clock.stamp(reading.arrival, lost=row.lost).tolist(), [row.values], row.channels)
        return chunks.take()

    def signal_health(self, now: float) -> Health:
        rate = self._meter.rate(now)
        values: dict[str, object] = {
            "rate_hz": rate,
            "gaps": self._clock.gaps,
            "lost_samples": self._lost,
            "key": self.format.key.name,
            "bits": self.format.key.bits,
            "unit": "microvolts, with an offset of about 4200 that differs by channel",
        }
        if self._gyro:
            zero = np.median(self._gyro, axis=0)
            values |= {"gyro_zero": zero.tolist(), "gyro_from_zero": (self._gyro[-1] - zero).tolist()}
        if now - self._since > SETTLING_S and rate < SLOW_SHARE * RATE:
            remedy = "Bring the receiver nearer with an extension cable, away from USB 3 ports."
            return Health(
                Level.WARN, f"only {rate:.0f} of {RATE:.0f} samples a second arrive. {remedy}", values
            )
        return Health(Level.OK, "streaming", values)

    def battery_health(self) -> Health:
        return battery_health("headset", self.battery_percent, code=self.battery_code)

    def _note(self, reading: Reading) -> None:
        sample = reading.sample
        if sample.electrode and self.format.key.gives_contact:
            self.electrodes.note(sample.electrode, sample.quality)
        if sample.battery_code is not None:
            self.battery_code = sample.battery_code
        if sample.gyro:
            self._gyro.append(sample.gyro)
