"""Running a plan's trials against the clock, with pauses and second tries."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from heed_cockpit.calibration.plan import PUPIL, SIGNAL_OF_STAGE, Step, Trial
from heed_cockpit.calibration.signals import DEVICES, Signals
from heed_cockpit.calibration.takes import Take, Takes, fixations, timed
from heed_node.vocabulary import ATTENTIVE, DISCARD, EYES_CLOSED
from signal_sync.streams import EEG, EMG, IMU

STRAGGLERS_S = 0.7  # a trial's last samples may arrive this long after its end
STALL_S = 2.0  # after a silence this long between ticks, the pilot cannot have seen the cues
LEAST_COVERAGE = 0.8

Cue = Callable[[float, Step], None]  # announces a step, given when it starts


@dataclass
class Run:
    index: int
    trial: Trial
    start: float
    cued: int = 0  # steps announced so far

    @property
    def end(self) -> float:
        return self.start + self.trial.duration


class Session:
    """It stops by itself before each stage, so that the pilot can read what comes."""

    def __init__(self, takes: Takes, signals: Signals, cue: Cue) -> None:
        self.takes = takes
        self.run: Run | None = None
        self.interruption = ""  # why it stopped in the middle of a stage
        self._signals = signals
        self._cue = cue
        self._ended: list[Run] = []  # waiting for their last samples
        self._last_tick = 0.0

    @property
    def pending(self) -> list[int]:
        """The trials still to do, the running one included."""
        over = self.takes.done.keys() | {run.index for run in self._ended}
        return [index for index in range(len(self.takes.trials)) if index not in over]

    @property
    def complete(self) -> bool:
        return len(self.takes.done) == len(self.takes.trials)

    def seconds_left(self, now: float) -> float:
        elapsed = now - self.run.start if self.run else 0.0
        return sum(self.takes.trials[index].duration for index in self.pending) - elapsed

    def start(self, now: float) -> None:
        if self.pending and not self.run:
            self.interruption, self._last_tick = "", now
            self._begin(self.pending[0], now)
            self.tick(now)

    def pause(self, reason: str) -> None:
        """The trial under way is thrown away, and comes again."""
        self.interruption = reason
        if self.run:
            self._discard(self.run.start, self.run.trial)
            self.run = None

    def redo(self, subjects: Collection[str]) -> None:
        for index, take in list(self.takes.done.items()):
            if self.takes.trials[index].subject in subjects:
                self._discard(take.start, self.takes.trials[index])
                self.takes.drop(index)
        for run in [run for run in self._ended if run.trial.subject in subjects]:
            self._discard(run.start, run.trial)
            self._ended.remove(run)
        self.interruption = ""

    def tick(self, now: float) -> None:
        if self.run:
            signal = SIGNAL_OF_STAGE[self.run.trial.stage]
            if not 0 <= now - self._last_tick <= STALL_S:
                self.pause("The computer stalled, so that step comes again.")
            elif self._signals.is_silent(signal, now):
                self.pause(f"The {DEVICES[signal]} went silent, so that step comes again.")
        self._last_tick = now
        while self.run and self._advance(self.run, now):
            pass
        while self._ended and now >= self._ended[0].end + STRAGGLERS_S:
            self._keep(self._ended.pop(0))

    def _begin(self, index: int, start: float) -> None:
        trial = self.takes.trials[index]
        self.run = Run(index, trial, start)
        if trial.attentive:
            self._cue(start, Step(trial.duration, ATTENTIVE))

    def _advance(self, run: Run, now: float) -> bool:
        """Announce the steps that are due, and say whether the trial is over."""
        for start, step in list(timed(run.trial, run.start))[run.cued :]:
            if start <= now:
                run.cued += 1
                if step.label:
                    self._cue(start, step)
                if step.tests_eyes:
                    self._cue(start, Step(step.duration, EYES_CLOSED))
        if now < run.end:
            return False
        self._ended.append(run)
        self.run = None
        if self.pending and self.takes.trials[self.pending[0]].stage == run.trial.stage:
            self._begin(self.pending[0], run.end)
        return True

    def _keep(self, run: Run) -> None:
        signal = SIGNAL_OF_STAGE[run.trial.stage]
        names = (PUPIL,) if signal == PUPIL else (EMG, IMU) if self.takes.choices.refit else (EMG, IMU, EEG)
        found = {name: self._signals.between(name, run.start, run.end) for name in names}
        take = Take(run.start, {name: stream for name, stream in found.items() if stream})
        if _is_covered(run.trial, take, signal):
            self.takes.keep(run.index, take)
        else:
            self._discard(run.start, run.trial)
            self.pause(f"The {DEVICES[signal]} missed too much, so that step comes again.")

    def _discard(self, start: float, trial: Trial) -> None:
        self._cue(start, Step(trial.duration, DISCARD))


def _is_covered(trial: Trial, take: Take, signal: str) -> bool:
    if signal == PUPIL:
        return len(list(fixations(trial, take))) == len(trial.steps)
    stream = take.streams.get(signal)
    return stream is not None and len(stream) >= LEAST_COVERAGE * stream.rate * trial.duration
