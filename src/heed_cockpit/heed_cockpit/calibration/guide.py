"""The way through a calibration, from checking the fit to a practice flight."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import Protocol

from heed_cockpit.calibration import results, screens
from heed_cockpit.calibration._shelf import Shelf
from heed_cockpit.calibration.plan import FULL_VOCABULARY, GAZE, SIGNAL_OF_STAGE, Choices, Step, plan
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

    def __init__(
        self, pilot: Pilot, choices: Choices, signals: Signals, station: Station, given: Collection[str] = ()
    ) -> None:
        """`given` names the choices that were made on the command line."""
        self.pilot, self.choices = pilot, choices
        self.phase = Phase.FIT
        self.finished = False
        self.results: Results | None = None
        self._signals, self._station = signals, station
        self._shelf = Shelf(pilot, choices, given)
        self._takes: Takes | None = None
        self._page_in_view: bool | None = None  # None where the station does not say
        self._scored: tuple[list[float], Results] | None = None  # the takes last trained on, by their starts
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
        if self._takes:
            return Takes.unfinished(self._takes.folder) is not None
        return not self.choices.refit and bool(self._shelf.offered(0.0))

    def tick(self, now: float) -> None:
        if self.phase is Phase.TRIALS:
            self._session.tick(now)
            if self._session.complete:
                self._train()
        elif self._training and self._training.outcome.done():
            self.phase, self.results, self._training = Phase.RESULTS, self._results(self._training), None
            self._scored = _starts(self._session.takes), self.results
        elif self.phase is Phase.READINESS and (steering := self._station.steering()):
            self._check_readiness(now, steering)

    def screen(self, now: float) -> Screen:
        if self.phase is Phase.FIT:
            needed = dict.fromkeys(SIGNAL_OF_STAGE[trial.stage] for trial in plan(self.choices))
            findings = list(self._signals.findings(needed, now))
            screen = screens.fit(self.choices, findings, None, self._purpose)
            actions = self._shelf.actions(now, *screen.actions) if screen.actions else ()
            return replace(screen, actions=actions, findings=(*findings, *self._shelf.findings(now)))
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
                self._take_up(self._shelf.offered(now)[subjects])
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
            case "undo":
                self._session._undo()
                self.phase, self.results = Phase.TRIALS, None
                self.tick(now)
            case "practice" | "check":
                self._simulate(Phase.PRACTICE if action == "practice" else Phase.READINESS)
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
            self._session._flush()
        if self.results and self.results.flyable:
            self._shelf.clear_away(self._session.takes)

    def _see_page(self, in_view: bool) -> None:
        """Cues that nobody saw must not become labels. A pilot at the terminal can carry on from there."""
        left, self._page_in_view = self._page_in_view and not in_view, in_view
        if left and self.phase is Phase.TRIALS and self._session.run:
            self._session.pause("The page was closed or hidden, so that step comes again.")
        elif left and self.phase is Phase.READINESS:
            self._end_simulation()

    def _train(self) -> None:
        takes = self._session.takes
        # After an undo, these may be the very takes that were scored.
        if self._scored and self._scored[0] == _starts(takes):
            self.phase, self.results = Phase.RESULTS, self._scored[1]
        else:
            self.phase, self._training = Phase.TRAINING, Training(takes, self.pilot)

    def _simulate(self, phase: Phase) -> None:
        assert self.results
        try:
            self._station.simulate(True)
            self.phase = phase
        except HeedError as error:
            self.results = replace(self.results, failure=str(error))

    def _go_on(self) -> None:
        if self.phase is Phase.FIT and not (self.choices.refit or self.choices.hands_free):
            self.phase = Phase.CHOOSE
        else:
            self._take_up(self._shelf.begin(self.choices))

    def _take_up(self, takes: Takes) -> None:
        self._session = Session(takes, self._signals, self._station.cue)
        self.phase, self.choices, self._takes = Phase.TRIALS, takes.choices, takes

    def _choose(self, names: set[str]) -> None:
        if names - {RELAX}:
            self.choices = replace(self.choices, gestures=tuple(n for n in FULL_VOCABULARY if n in names))

    def _trial_screen(self, now: float) -> Screen:
        session = self._session
        if session.run:
            return screens.cue(session, session.run, now)
        if not session.pending:
            return results.training("taking in the last samples", 0.0)
        stage = session.takes.trials[session.pending[0]].stage
        if stage == GAZE and self._page_in_view is False and not self.choices.simulated:
            return screens.paused(session, [Finding("Open the page: the targets are there.", "danger")], now)
        if not session.interruption:
            return screens.briefing(session, now)
        needed = [SIGNAL_OF_STAGE[stage]]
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


def _starts(takes: Takes) -> list[float]:
    return sorted(take.start for take in takes.done.values())
