"""Encrypted reports in, samples out, but only while a running counter proves the key.

A wrong key gives numbers that pass for EEG, and neither USB ids nor the serial tell which is right.
"""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from emotiv_driver import layouts
from emotiv_driver.keys import KEYS, Cipher, Key, checked_serial
from emotiv_driver.layouts import CYCLE_14, EEG_KIND, FAST_CYCLE, REPORT_SIZE, SLOW_CYCLE, Sample

PROOF_REPORTS = 64
PROOF_SHARE = 0.5  # of them step by one: nearly all with the right key, under a tenth with a wrong one
TRY_EVERY = 16  # reports
BACKLOG = 512  # reports kept while the key or the rate is sought
BROKEN_AFTER = 32  # reports in a row that the counter does not vouch for
CONFIRMING_RUN = 4  # after a jump, this many must count on before any of them is believed
LONGEST_STEP = 3  # within such a run, so that a lossy radio link still gets through


@dataclass(frozen=True)
class Format:
    key: Key
    cycle: int  # the counter's period


@dataclass(frozen=True)
class Reading:
    arrival: float
    format: Format
    sample: Sample


class Decoder:
    def __init__(self, serial: str) -> None:
        self.format: Format | None = None
        self.skipped = 0  # reports of the wrong size, or that the counter did not vouch for
        self._ciphers = {key: Cipher(key, checked_serial(serial)) for key in KEYS}
        self.restart()

    def restart(self) -> None:
        """Seek the key afresh: an EPOC+ changes it with its mode."""
        self.format = None
        self._backlog: deque[tuple[float, bytes]] = deque(maxlen=BACKLOG)
        self._sought = self._failures = self._doubts = 0
        self._counter: int | None = None
        self._run: list[Reading] = []
        self._gyro: tuple[int, ...] = ()

    @property
    def no_key_fits(self) -> bool:
        return self._failures * TRY_EVERY > PROOF_REPORTS

    def feed(self, arrival: float, report: bytes) -> list[Reading]:
        """The samples that this report vouches for, which include those held back until now."""
        if len(report) == REPORT_SIZE + 1 and report[0] == 0:  # some libraries put a report id first
            report = report[1:]
        if len(report) != REPORT_SIZE:
            self.skipped += 1
            return []
        if self.format is None:
            return self._seek(arrival, report)
        readings = self._follow(self.format, arrival, self._ciphers[self.format.key].decrypt(report))
        if self._doubts >= BROKEN_AFTER:
            self.restart()
        return readings

    def _seek(self, arrival: float, report: bytes) -> list[Reading]:
        self.skipped += len(self._backlog) == BACKLOG
        self._backlog.append((arrival, report))
        self._sought += 1
        if self._sought < PROOF_REPORTS or self._sought % TRY_EVERY:
            return []
        arrivals, reports = zip(*self._backlog, strict=True)
        cipher = next((c for c in self._ciphers.values() if _proves(c, reports[-PROOF_REPORTS:])), None)
        self._failures = 0 if cipher else self._failures + 1
        if cipher is None:
            return []
        plain = [cipher.decrypt(report) for report in reports]
        if (cycle := CYCLE_14 if cipher.key.bits == 14 else _cycle_16(plain)) is None:
            return []
        self.format = found = Format(cipher.key, cycle)
        self._gyro = next(filter(None, map(layouts.motion_16, plain)), ())[:2]
        return [
            reading for held in zip(arrivals, plain, strict=True) for reading in self._follow(found, *held)
        ]

    def _follow(self, found: Format, arrival: float, report: bytes) -> list[Reading]:
        if found.key.bits == 14:
            sample: Sample | None = layouts.sample_14(report)
        elif motion := layouts.motion_16(report):
            self._gyro = motion[:2]
            return []
        else:
            sample = layouts.sample_16(report, found.cycle, self._gyro)
        self._doubts += 1
        if sample is None:
            self.skipped += 1
            return []
        return self._vouch(Reading(arrival, found, sample))

    def _vouch(self, reading: Reading) -> list[Reading]:
        counter, cycle = reading.sample.counter, reading.format.cycle
        in_step = not self._run and self._counter == (counter - 1) % cycle
        if self._run and not 0 < (counter - self._run[-1].sample.counter) % cycle <= LONGEST_STEP:
            self.skipped += len(self._run)
            self._run = []
        self._run.append(reading)
        if not in_step and len(self._run) < CONFIRMING_RUN:
            return []
        believed, self._run = self._run, []
        self._counter, self._doubts = counter, 0
        return believed


def _proves(cipher: Cipher, reports: Sequence[bytes]) -> bool:
    # In the 16-bit layout, EEG and motion each have a counter of their own.
    latest: dict[int, int] = {}
    steps = 0
    plain = cipher.decrypt(b"".join(reports))
    for counter, second in zip(plain[::REPORT_SIZE], plain[1::REPORT_SIZE], strict=True):
        kind = second if cipher.key.bits == 16 else EEG_KIND
        steps += latest.get(kind) == counter - 1
        latest[kind] = counter
    return steps >= PROOF_SHARE * len(reports)


def _cycle_16(reports: Iterable[bytes]) -> int | None:
    """Where the EEG counter wraps, which is also the rate; None until that has shown."""
    for before, after in pairwise(report[0] for report in reports if report[1] == EEG_KIND):
        if after == before + 1 >= SLOW_CYCLE:
            return FAST_CYCLE
        if (before, after) == (SLOW_CYCLE - 1, 0):
            return SLOW_CYCLE
    return None
