"""Compare each block's eigenspectrum with those of the blocks before it."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import dropwhile

import numpy as np

from intent_classifiers.eeg.classifier import EegClassifier
from intent_classifiers.eeg.contact import contact_fault, touching
from intent_classifiers.eeg.frames import FILLING, Fault, Frame, Framer
from intent_classifiers.part import Row
from intent_classifiers.profile import Profile
from intent_classifiers.task_change.arm import Arm
from intent_classifiers.task_change.blocks import Block, Cutter
from intent_classifiers.task_change.section import TaskChangeSection
from intent_classifiers.task_change.spectrum import block_filter, distance, eigenspectrum, lasting_distance
from signal_sync.streams import IMU, Recording, Stream

PERIOD_S = 0.125
RECENT, FEWEST_RECENT = 10, 5  # blocks
LEAST_CONTACT = 0.5  # of the electrodes


@dataclass(frozen=True)
class Verdict:
    """Between blocks it has no eigenspectrum, and says only whether the EEG is sound."""

    time: float  # of the newest sample; the block may have ended a little earlier
    start: float = 0.0
    end: float = 0.0
    eigenspectrum: tuple[float, ...] = ()
    distance: float = 0.0  # stays 0 until there are blocks enough to compare with
    warning: bool = False
    fault: str = ""


class Detector(EegClassifier[Verdict]):
    def __init__(self, section: TaskChangeSection) -> None:
        super().__init__(Framer(section.montage, PERIOD_S, block_filter(section.montage.rate)))
        self.arm = Arm()
        self._section, self._cutter = section, Cutter(self.arm)
        self._recent: deque[Block] = deque(maxlen=RECENT)

    @classmethod
    def load(cls, profile: Profile) -> "Detector":
        return cls(profile.require("task_change"))

    def add(self, chunk: Stream) -> Iterator[Verdict]:
        """An electrode that gives no number is as dead as a flat one, and the others go on without it."""
        return super().add(replace(chunk, values=np.nan_to_num(chunk.values, posinf=0, neginf=0)))

    def replay(self, recording: Recording) -> Iterator[Verdict]:
        if IMU in recording.streams:
            self.arm.add(recording.streams[IMU])
        return super().replay(recording)

    def judge(self, frame: Frame) -> Verdict:
        good = touching(frame, self._section.montage)
        if good.mean() < LEAST_CONTACT:
            self.forget()
            return self.undecided(Fault(frame.time, contact_fault(self._section.montage, good)))
        block = self._cutter.step(frame, good)
        return self._compare(frame.time, block) if block and block.good.any() else Verdict(frame.time)

    def undecided(self, fault: Fault) -> Verdict:
        return Verdict(fault.time, fault=fault.cause)

    def forget(self) -> None:
        self._cutter.forget()
        self._recent.clear()

    def _compare(self, time: float, block: Block) -> Verdict:
        # A spectrum depends on its electrodes and its length, so the recent ones are taken afresh to match.
        good = np.all([other.good for other in (block, *self._recent)], axis=0)
        if good.mean() < LEAST_CONTACT:
            self._recent.clear()
            good = block.good
        long_enough = [other for other in (*self._recent, block) if len(other.tail) >= block.length]
        samples = [other.tail[-block.length :, good] for other in long_enough]
        *recent, spectrum = spectra = [eigenspectrum(each) for each in samples]
        self._recent.append(block)
        if len(recent) < FEWEST_RECENT:
            far = 0.0
        elif self._section.rhythms:
            far = lasting_distance(samples, spectra, self._section.montage.rate)
        else:
            far = distance(spectrum, recent)
        warning = far > self._section.threshold
        return Verdict(time, block.start, block.end, tuple(spectrum.tolist()), far, warning)


def timeline(profile: Profile, recording: Recording) -> Iterator[Row]:
    for verdict in dropwhile(lambda v: v.fault == FILLING, Detector.load(profile).replay(recording)):
        if verdict.fault:
            yield verdict.time, (0, math.nan)
        elif verdict.eigenspectrum:
            yield verdict.time, (int(verdict.warning), verdict.distance)
