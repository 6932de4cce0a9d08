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
        self._cued: set[float] = set()  # the starts of the takes whose cues are in this run's bag

    @property
    def pending(self) -> list[int]:
        """The trials still to do, the running one included."""
        over = self.takes.done.keys() - self.takes._unwanted | {run.index for run in self._ended}
        return [index for index in range(len(self.takes.trials)) if index not in over]

    @property
    def complete(self) -> bool:
        return len(self.takes.done) == len(self.takes.trials) and not self.takes._unwanted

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
        """Their takes stay until better ones exist."""
        self._flush()
        self.takes._redo([index for index in self.takes.done if self.takes.trials[index].subject in subjects])
        self.interruption = ""

    def _undo(self) -> None:
        self._flush()
        for index, displaced in self.takes._undo().items():
            trial, start = self.takes.trials[index], self.takes.done[index].start
            self._discard(displaced.start, trial)
            if start in self._cued:
                if trial.attentive:
                    self._cue(start, Step(trial.duration, ATTENTIVE))
                for at, step in timed(trial, start):
                    self._announce(at, step)
        self.interruption = ""

    def _flush(self) -> None:
        """Keep the trials that are over, with whatever samples have come."""
        while self._ended:
            self._keep(self._ended.pop(0))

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
        while self._ended and (now >= self._ended[0].end + STRAGGLERS_S or self._has_arrived(self._ended[0])):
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
                self._announce(start, step)
        if now < run.end:
            return False
        self._ended.append(run)
        self.run = None
        if self.pending and self.takes.trials[self.pending[0]].stage == run.trial.stage:
            self._begin(self.pending[0], run.end)
        return True

    def _announce(self, start: float, step: Step) -> None:
        if step.label:
            self._cue(start, step)
        if step.tests_eyes:
            self._cue(start, Step(step.duration, EYES_CLOSED))

    def _streams_of(self, run: Run) -> tuple[str, ...]:
        if SIGNAL_OF_STAGE[run.trial.stage] == PUPIL:
            return (PUPIL,)
        return (EMG, IMU) if self.takes.choices.refit else (EMG, IMU, EEG)

    def _has_arrived(self, run: Run) -> bool:
        """Whether every stream that flowed in the trial has gone past its end."""
        newest = (self._signals._newest(name) for name in self._streams_of(run))
        return all(time >= run.end or time < run.start - STRAGGLERS_S for time in newest)

    def _keep(self, run: Run) -> None:
        signal = SIGNAL_OF_STAGE[run.trial.stage]
        found = {name: self._signals.between(name, run.start, run.end) for name in self._streams_of(run)}
        take = Take(run.start, {name: stream for name, stream in found.items() if stream})
        if _is_covered(run.trial, take, signal):
            earlier = self.takes.done.get(run.index)
            self.takes.keep(run.index, take)
            self._cued.add(take.start)
            if earlier:
                self._discard(earlier.start, run.trial)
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
