"""The detector of a profile without a distraction part: it takes its baseline from the signal's start."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace
from itertools import compress

import numpy as np

from intent_classifiers.distraction import _default
from intent_classifiers.distraction._eyes.score import looks_closed
from intent_classifiers.distraction._eyes.shipped import eyes_model
from intent_classifiers.distraction._eyes.sites import FEWEST_ELECTRODES
from intent_classifiers.distraction._limits import DROWSY, untested_limit
from intent_classifiers.distraction._vetting import Vetting
from intent_classifiers.distraction.detector import NO_SIGNAL, POOR_CONTACT, Detector, Verdict
from intent_classifiers.distraction.model import PERIOD_S
from intent_classifiers.distraction.section import LEARNT, DistractionSection
from intent_classifiers.eeg.contact import contact_fault, noise_floors, touching
from intent_classifiers.eeg.frames import FRAME_S, Fault, Frame, Framer
from intent_classifiers.eeg.montage import Montage
from intent_classifiers.models import DEFAULT
from intent_classifiers.network import Network
from intent_classifiers.part import Job
from signal_sync.streams import EEG, HEAD_GYRO_CHANNELS, Recording, Stream

NO_BASELINE = "no_baseline"
BASELINE_S = 20.0
RETRY_S = 2.0
STEADY_SHARE = 0.8  # of the baseline, for which an electrode must be in contact
LOOKS_CLOSED = "the baseline looks like closed eyes; open them, and watch the drone"
PATIENCE_S = 40.0  # with such a baseline: some people have that much alpha with open eyes


class Uncalibrated(Detector):
    """Until it has a baseline, every verdict is a fault. Then a detector like any other takes over."""

    def __init__(self, where: str, lids_wait_s: float) -> None:
        self._where, self._lids_wait_s = where, lids_wait_s
        self._eyes = Network(eyes_model().network, where)
        self._poor: tuple[str, ...] = ()
        self._begin(())

    def report_contact(self, poor: Iterable[str]) -> None:
        self._poor = tuple(poor)
        super().report_contact(self._poor)
        if self._flying:
            self._flying.report_contact(self._poor)

    def add(self, chunk: Stream) -> Iterator[Verdict]:
        """An electrode that gives no number is as dead as a flat one."""
        if chunk.channels != self._channels:
            self._begin(chunk.channels)
        return super().add(replace(chunk, values=np.nan_to_num(chunk.values, posinf=0, neginf=0)))

    def judge(self, frame: Frame) -> Verdict:
        if self._flying:
            return self._flying.judge(self._vetting.frame(frame))
        if (count := len(self._montage.floors)) < FEWEST_ELECTRODES:
            cause = f"{count} electrodes are too few to see closed eyes, which takes {FEWEST_ELECTRODES}"
            return self.undecided(Fault(frame.time, cause))
        good = touching(frame, self._montage) & self._reported_good
        if good.sum() < FEWEST_ELECTRODES:
            return Verdict(frame.time, True, 1.0, POOR_CONTACT, contact_fault(self._montage, good))
        self._frames.append(frame)
        self._good.append(good)
        left = BASELINE_S - FRAME_S - len(self._frames) * frame.period
        if left <= 0:
            self._refusal = self._adopt()
            del self._frames[: round(RETRY_S / frame.period)], self._good[: round(RETRY_S / frame.period)]
        waiting = f"taking a baseline; watch the drone for {max(math.ceil(left), 1)} s more"
        return Verdict(frame.time, True, 1.0, NO_BASELINE, self._refusal or waiting)

    def undecided(self, fault: Fault) -> Verdict:
        if self._flying:
            return self._flying.undecided(fault)
        return Verdict(fault.time, True, 1.0, NO_SIGNAL, fault.cause)

    def forget(self) -> None:
        if self._flying:
            self._flying.forget()

    def _check(self, recording: Recording) -> None:
        """Any headset will do."""

    def _begin(self, channels: tuple[str, ...]) -> None:
        gyro = tuple(name for name in HEAD_GYRO_CHANNELS if name in channels)
        # No noise is too much yet: the whole baseline is vetted.
        self._montage = Montage(floors={name: math.inf for name in channels if name not in gyro}, gyro=gyro)
        self._channels, self._framer = channels, Framer(self._montage, PERIOD_S)
        self._frames: list[Frame] = []
        self._good: list[np.ndarray] = []
        self._flying: Detector | None = None
        self._refusal, self._doubted_s = "", 0.0
        self.report_contact(self._poor)

    def _adopt(self) -> str:
        """Fly on the frames so far, or say why they are no baseline."""
        names, vetting = self._montage.electrodes, Vetting.of(self._montage, self._frames)
        loose = vetting.sound & (np.mean(self._good, axis=0) < STEADY_SHARE)
        self._vetting = vetting = Vetting(
            vetting.sound & ~loose, (*vetting.noisy, *compress(names, loose)), vetting.dead
        )
        if vetting.failed:
            return f"the EEG is {vetting.complaint}; wet and reseat the pads"
        floors = np.median([noise_floors(frame.spectrum) for frame in self._frames], axis=0)
        montage = vetting.montage(
            replace(self._montage, floors=dict(zip(names, floors.tolist(), strict=True)))
        )
        frames = [vetting.frame(frame) for frame in self._frames]
        # Once the eyes have been closed, the oldest frames must be clear of that too.
        stretches = [frames, frames[: len(frames) // 4]] if self._doubted_s else [frames]
        drowsy = any(looks_closed(montage.electrodes, stretch, self._eyes) for stretch in stretches)
        if drowsy and self._doubted_s < PATIENCE_S:
            self._doubted_s += RETRY_S
            return LOOKS_CLOSED
        fitted = _default.fit(Job(()), montage, frames)
        section = DistractionSection(
            streams=(EEG,),
            model=DEFAULT,
            revision=LEARNT,
            lids_wait_s=self._lids_wait_s,
            montage=montage,
            settings=asdict(fitted.settings),
            limit=DROWSY if drowsy else untested_limit(montage),
        )
        self._flying = Detector(section, lambda name: Network(fitted.networks[name], name), self._where)
        self._flying.report_contact(self._poor)
        self._frames, self._good = [], []
        return ""
