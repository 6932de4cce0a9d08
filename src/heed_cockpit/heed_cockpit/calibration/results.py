"""The screens from training on: scores, the readiness check and the practice flight."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from heed_cockpit.calibration import readiness, screens, wording
from heed_cockpit.calibration.plan import ATTENTION, CONCENTRATION, GAZE
from heed_cockpit.calibration.readiness import Readiness
from heed_cockpit.calibration.screen import Action, Screen, Tile
from heed_cockpit.calibration.signals import Finding
from heed_cockpit.calibration.takes import Takes
from heed_cockpit.calibration.training import Outcome
from heed_node.regions import CORNER, MOVES
from heed_node.vocabulary import TAKEOFF_LAND
from intent_classifiers.distraction.report import CLEAR_MARGIN
from intent_classifiers.distraction.section import DistractionSection
from intent_classifiers.gesture.section import GestureSection
from intent_classifiers.part import Section

RESULTS = "results"
FINISH = Action("quit", "Finish")
BACK = Action("back", "Back to the scores")
_TOLERABLE_FALSE_FLAGS = 0.1  # of attentive time; from a fifth, the hover budget runs out
SUBJECT_OF_PART = {"distraction": ATTENTION, "concentration": CONCENTRATION}


@dataclass(frozen=True)
class Results:
    outcome: Outcome | None  # None where training failed
    failure: str = ""
    gaze: Finding | None = None
    readiness: Finding | None = None

    @property
    def sections(self) -> Mapping[str, Section]:
        return self.outcome.sections if self.outcome else {}

    @property
    def dwell(self) -> bool:
        return self.outcome is not None and self.outcome.dwell

    @property
    def flyable(self) -> bool:
        """Poor concentration does not count, since a dwell stands in for it."""
        poor = {name for name, section in self.sections.items() if section.too_poor} - {"concentration"}
        return self.outcome is not None and not poor and not (self.gaze and self.gaze.tone == "danger")

    @property
    def limit(self) -> str:
        """What the test of closed eyes showed that the headset misses."""
        section = self.sections.get("distraction")
        return section.limit if isinstance(section, DistractionSection) and section.eyes_tested else ""

    @property
    def _doubts(self) -> tuple[str, ...]:
        """Whatever makes the watch on attention less than it seems, in sentences."""
        section = self.sections.get("distraction")
        if not isinstance(section, DistractionSection) or section.too_poor:
            return ()
        false_flags = section.scores.get("flagged_while_attentive", 0.0)
        caught = section.scores.get("flagged_while_distracted", 1.0)
        doubts = {
            section.limit: bool(section.limit),
            f"Only {caught:.0%} of your distraction was caught: do not rely on it to stop the drone.": (
                caught < CLEAR_MARGIN
            ),
            f"The drone will often stop: {false_flags:.0%} of your attention was taken for distraction.": (
                false_flags > _TOLERABLE_FALSE_FLAGS
            ),
        }
        return tuple(text for text, applies in doubts.items() if applies)

    def weak(self) -> Iterator[str]:
        """The gestures and stages worth doing again."""
        for name, section in self.sections.items():
            if isinstance(section, GestureSection):
                yield from section.weak
            elif name in SUBJECT_OF_PART and (section.too_poor or (name == "distraction" and self._doubts)):
                yield SUBJECT_OF_PART[name]
        if self.gaze and self.gaze.tone != "good":
            yield GAZE


def training(doing: str, share: float) -> Screen:
    return Screen(
        RESULTS,
        "Training",
        "You can rest now.",
        footnote=doing.capitalize(),
        exhibit="training",
        share=share,
        sound="done",
    )


def scores(results: Results, takes: Takes) -> Screen:
    subjects = dict.fromkeys((*takes.choices.gestures, *(trial.subject for trial in takes.trials)))
    limits = _limits(results)
    redoable = [name for name in subjects if any(trial.subject == name for trial in takes.trials)]
    weak = tuple(name for name in results.weak() if name in redoable)
    redo = [Action("redo", f"Redo the weak {'one' if len(weak) == 1 else len(weak)}", weak)] if weak else []
    onward = list(_onward(results, takes)) if results.flyable else []
    return Screen(
        RESULTS,
        _headline(results, takes),
        _summary(results, takes),
        kicker="Scores on trials held out of training" if results.sections else "",
        tone="good" if results.flyable and not limits else "warn",
        exhibit="tiles",
        tiles=tuple(_tile(name, results, name in weak) for name in redoable),
        findings=tuple(_findings(results, limits)),
        actions=(*onward, *redo, *screens._undoing(takes), FINISH),
    )


def _limits(results: Results) -> tuple[str, ...]:
    gesture = results.sections.get("gesture")
    grounded = isinstance(gesture, GestureSection) and TAKEOFF_LAND not in gesture.commands.values()
    return (*results._doubts, *(screens._NO_TAKEOFF,) * grounded)


def _needs_check(results: Results, takes: Takes) -> bool:
    return takes.choices.hands_free and not (results.readiness and results.readiness.tone == "good")


def _headline(results: Results, takes: Takes) -> str:
    if not results.flyable:
        return "Not fit to fly yet"
    if _needs_check(results, takes):
        return "One check to go"
    return "Ready to fly, with a limit" if _limits(results) else "Ready to fly"


def _onward(results: Results, takes: Takes) -> Iterator[Action]:
    if _needs_check(results, takes):
        yield Action("check", "Use a dwell, and check readiness" if results.dwell else "Check readiness")
    yield Action("practice", "Practise in the simulator")


def _summary(results: Results, takes: Takes) -> str:
    if not results.outcome:
        return "Training failed. Pick what to do again."
    if not results.outcome.saved:
        return "Your earlier profile was better, so it stays. Pick what to do again."
    if takes.choices.hands_free and results.dwell:
        return (
            "Concentration cannot be your click. A dwell can: two seconds of gaze on the middle "
            "switches mode, and on the corner takes off or lands."
        )
    return "Your profile is saved. Pick anything to do it again."


def _tile(name: str, results: Results, weak: bool) -> Tile:
    gesture = results.sections.get("gesture")
    score = gesture.scores.get(f"obeyed.{name}") if gesture else None
    figure = "" if score is None else f"{score:.0%}"
    if weak:
        return Tile(name, wording.title_of(name), f"{figure} weak".strip(), "warn", "redo")
    return Tile(name, wording.title_of(name), figure, "good" if figure else "plain", "redo")


def _findings(results: Results, limits: tuple[str, ...]) -> Iterator[Finding]:
    if results.failure:
        yield Finding(results.failure, "danger")
    yield from filter(None, (results.readiness, results.gaze))
    yield from (Finding(text, "warn") for text in limits)
    for section in results.sections.values():
        tone = "warn" if section.too_poor else "plain"
        yield from (Finding(wording._spoken(text), tone) for text in section.findings if text not in limits)


def verdict(check: Readiness) -> Finding:
    score = f"{sum(check.results)} of {readiness.COMMANDS} commands in time"
    if check.passed:
        return Finding(f"Readiness check passed: {score}.", "good")
    return Finding(f"Readiness check failed: {score}, and {readiness.PASS_MARK} are needed.", "warn")


def readiness_check(check: Readiness | None, axes: str, dwell: bool, now: float) -> Screen:
    if check is None:
        return Screen(
            RESULTS, "Readiness check", "Starting the simulator.", exhibit="regions", actions=(BACK,)
        )
    tally = f"Command {len(check.results) + 1} of {readiness.COMMANDS}"
    if check.asked is None:
        title = ("Good" if check.results[-1] else "Too slow") if check.results else "Get ready"
        return Screen(
            RESULTS, title, f"Relax. {tally} is next.", exhibit="regions", actions=(BACK,), sound="idle"
        )
    if check.asked == readiness.SWITCH:
        title, text = "Switch mode", f"{'Stare at' if dwell else 'Concentrate on'} the centre."
    elif check.asked == readiness.TOGGLE:
        title, text = "Take off", "Close your eyes, and concentrate until the low tone."
    elif check.asked == CORNER:
        title, text = "Take off", "Rest your gaze on the bottom right corner."
    else:
        title = wording.title_of(MOVES[axes][check.asked])
        text = f"Rest your gaze on the {check.asked} edge."
    left = max(check.until - now, 0.0)
    return Screen(RESULTS, title, text, tally, "good", "regions", actions=(BACK,), seconds=left, sound="go")


def practice() -> Screen:
    text = "The drone is simulated. Arm it in the page, and take off."
    return Screen(
        RESULTS, "Practice flight", text, exhibit="flight", actions=(Action("back", "End practice"),)
    )
