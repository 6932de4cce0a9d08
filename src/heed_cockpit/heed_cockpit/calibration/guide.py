"""The way through a calibration, from checking the fit to a practice flight."""

from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import Protocol

from heed_cockpit.calibration import results, screens
from heed_cockpit.calibration.plan import FULL_VOCABULARY, SIGNAL_OF_STAGE, Choices, Step, plan
from heed_cockpit.calibration.readiness import Readiness, Steering
from heed_cockpit.calibration.results import Results
from heed_cockpit.calibration.screen import Screen
from heed_cockpit.calibration.session import Session
from heed_cockpit.calibration.signals import Finding, Signals
from heed_cockpit.calibration.takes import Fixation, Takes
from heed_cockpit.calibration.training import Training
from heed_cockpit.pilots import Pilot
from heed_node.errors import HeedError
from heed_node.vocabulary import RELAX


class Station(Protocol):
    """The graph, as far as a calibration needs it."""

    def cue(self, start: float, step: Step) -> None: ...
    def fit_gaze(self, fixations: Sequence[Fixation]) -> Finding: ...
    def simulate(self, running: bool) -> None: ...
    def steering(self) -> Steering | None: ...


class Phase(Enum):
    FIT = auto()
    CHOOSE = auto()
    TRIALS = auto()
    TRAINING = auto()
    RESULTS = auto()
    READINESS = auto()
    PRACTICE = auto()


class Guide:
    """Call `tick` often, show `screen`, and pass on the pilot's `answer`, all from one thread."""

    def __init__(self, pilot: Pilot, choices: Choices, signals: Signals, station: Station) -> None:
        self.pilot, self.choices = pilot, choices
        self.phase = Phase.FIT
        self.finished = False
        self.results: Results | None = None
        self._signals, self._station = signals, station
        self._folder = pilot.folder / _folder_name(choices)
        found = Takes.unfinished(self._folder)
        self._unfinished = found if found and _is_same_kind(found.choices, choices) else None
        verb = "Refitting" if choices.refit else "Renewing" if pilot.profile.exists() else "Making"
        self._purpose = f"{verb} the profile of {pilot.name}"
        self._session: Session
        self._training: Training | None = None
        self._readiness: Readiness | None = None

    @property
    def stages(self) -> list[str]:
        return [screens.FIT, *dict.fromkeys(trial.stage for trial in plan(self.choices)), results.RESULTS]

    @property
    def resumable(self) -> bool:
        return not self.choices.refit and Takes.unfinished(self._folder) is not None

    def tick(self, now: float) -> None:
        if self.phase is Phase.TRIALS:
            self._session.tick(now)
            if self._session.complete:
                self.phase, self._training = Phase.TRAINING, Training(self._session.takes, self.pilot)
        elif self._training and self._training.outcome.done():
            self.phase, self.results, self._training = Phase.RESULTS, self._results(self._training), None
        elif self.phase is Phase.READINESS and (steering := self._station.steering()):
            self._check_readiness(now, steering)

    def screen(self, now: float) -> Screen:
        if self.phase is Phase.FIT:
            needed = dict.fromkeys(SIGNAL_OF_STAGE[trial.stage] for trial in plan(self.choices))
            findings = list(self._signals.findings(needed, now))
            return screens.fit(self.choices, findings, self._unfinished, self._purpose)
        if self.phase is Phase.CHOOSE:
            return screens.choose(self.choices)
        if self.phase is Phase.TRIALS:
            return self._trial_screen(now)
        if self._training:
            return results.training(self._training.doing, self._training.share)
        assert self.results
        if self.phase is Phase.READINESS:
            steering = self._station.steering()
            check = self._readiness if steering else None
            return results.readiness_check(check, steering.axes if steering else "", self.results.dwell, now)
        if self.phase is Phase.PRACTICE:
            return results.practice()
        return results.scores(self.results, self._session.takes)

    def answer(self, action: str, subjects: tuple[str, ...], now: float) -> None:
        """Anything that the present screen does not offer is ignored: it came late, or twice."""
        if not self.screen(now).offers(action, subjects):
            return
        match action:
            case "next":
                self._go_on()
            case "resume":
                assert self._unfinished
                self._take_up(self._unfinished)
            case "choose":
                self._choose(set(subjects))
            case "toggle":
                self._choose(set(self.choices.gestures) ^ set(subjects))
            case "start":
                self._session.start(now)
            case "pause":
                self._session.pause("Take your time.")
            case "redo":
                self._session.redo(subjects)
                self.phase, self.results = Phase.TRIALS, None
            case "practice" | "check":
                self._station.simulate(True)
                self.phase = Phase.PRACTICE if action == "practice" else Phase.READINESS
            case "back":
                self._end_simulation()
            case "quit":
                self.finished = True

    def close(self) -> None:
        """The takes are kept only while there is something to resume."""
        if self._training:
            self._training.cancel()
        if self.phase is Phase.TRIALS:
            self._session.pause("")
        if self.results and self.results.flyable:
            self._session.takes.remove()

    def _go_on(self) -> None:
        if self.phase is Phase.FIT and not (self.choices.refit or self.choices.hands_free):
            self.phase = Phase.CHOOSE
        else:
            self._take_up(Takes.begin(self._folder, self.choices, self.pilot.profile))

    def _take_up(self, takes: Takes) -> None:
        self._session = Session(takes, self._signals, self._station.cue)
        self.phase, self.choices = Phase.TRIALS, takes.choices

    def _choose(self, names: set[str]) -> None:
        if names - {RELAX}:
            self.choices = replace(self.choices, gestures=tuple(n for n in FULL_VOCABULARY if n in names))

    def _trial_screen(self, now: float) -> Screen:
        session = self._session
        if session.run:
            return screens.cue(session, session.run, now)
        if not session.pending:
            return results.training("taking in the last samples", 0.0)
        if not session.interruption:
            return screens.briefing(session, now)
        needed = [SIGNAL_OF_STAGE[session.takes.trials[session.pending[0]].stage]]
        blockers = [finding for finding in self._signals.findings(needed, now) if finding.tone == "danger"]
        return screens.paused(session, blockers, now)

    def _results(self, training: Training) -> Results:
        try:
            fixations = self._session.takes.fixations()
            gaze = self._station.fit_gaze(fixations) if fixations else None
            return Results(training.outcome.result(), gaze=gaze)
        except HeedError as error:
            return Results(None, str(error))

    def _check_readiness(self, now: float, steering: Steering) -> None:
        assert self.results
        if self._readiness is None:
            self._readiness = Readiness(now, self.results.dwell, round(now), self._station.cue)
        self._readiness.tick(now, steering)
        if self._readiness.over:
            self.results = replace(self.results, readiness=results.verdict(self._readiness))
            self._end_simulation()

    def _end_simulation(self) -> None:
        self._station.simulate(False)
        self.phase, self._readiness = Phase.RESULTS, None


def _folder_name(choices: Choices) -> str:
    """One for each kind, so that a quick refit never costs a half-done calibration."""
    return (
        "unfinished" + "-hands-free" * choices.hands_free + "-tilt" * choices.tilt + "-refit" * choices.refit
    )


def _is_same_kind(one: Choices, other: Choices) -> bool:
    """A refit is for the band as it sits now, so is never resumed."""
    return not one.refit and (one.headset, one.simulated) == (other.headset, other.simulated)
