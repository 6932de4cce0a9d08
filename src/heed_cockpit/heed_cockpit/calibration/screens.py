"""The screens that lead up to training."""

from collections.abc import Sequence

from heed_cockpit.calibration import wording
from heed_cockpit.calibration.plan import (
    CONCENTRATION,
    FULL_VOCABULARY,
    GESTURES,
    SMALL_VOCABULARY,
    Choices,
    Step,
    plan,
)
from heed_cockpit.calibration.screen import Action, Screen, Tile
from heed_cockpit.calibration.session import Run, Session
from heed_cockpit.calibration.signals import Finding
from heed_cockpit.calibration.takes import Takes, timed
from heed_node.vocabulary import EYES_CLOSED, HOVER, LOOK, RELAX, RESTING, TAKEOFF_LAND

FIT, PAUSED = "fit", "Paused"
QUIT = Action("quit", "Stop for now")
_UNDO = Action("undo", "Undo the redo")
_NO_TAKEOFF = "No gesture will take off or land: you will need the keys T and L."


def fit(choices: Choices, findings: Sequence[Finding], unfinished: Takes | None, kicker: str) -> Screen:
    tones = {finding.tone for finding in findings}
    actions = [Action("next", "Go on anyway" if "warn" in tones else "Go on")]
    if unfinished:
        done = f"{len(unfinished.done)} of {len(unfinished.trials)} done"
        actions = [Action("resume", f"Resume ({done})"), Action("next", "Start again")]
    if choices.hands_free:
        text = "Aim the eye camera at one eye, and sit comfortably in front of the screen."
    else:
        text = "Wear the armband snugly just below the elbow. Make a fist: its traces should swell."
    return Screen(
        FIT,
        "Check the fit",
        text,
        kicker,
        exhibit=FIT,
        findings=tuple(findings),
        actions=() if "danger" in tones else tuple(actions),
    )


def choose(choices: Choices) -> Screen:
    tiles = tuple(
        Tile(name, wording.title_of(name), "✓ In", "calm", "toggle")
        if name in choices.gestures
        else Tile(name, wording.title_of(name), "Left out", "idle", "toggle")
        for name in FULL_VOCABULARY
    )
    count = len(choices.gestures)
    length = wording.clock(sum(trial.duration for trial in plan(choices)))
    return Screen(
        GESTURES,
        "Choose your gestures",
        f"Pick one to add it or leave it out. Fewer are easier to tell apart. This will take {length}.",
        exhibit="tiles",
        tiles=tiles,
        findings=() if TAKEOFF_LAND in choices.gestures else (Finding(_NO_TAKEOFF, "warn"),),
        actions=(
            Action("next", f"Use these {count}" if count > 1 else "Use this one"),
            Action("choose", "The small set", SMALL_VOCABULARY),
            Action("choose", "All of them", FULL_VOCABULARY),
        ),
    )


def briefing(session: Session, now: float) -> Screen:
    trials = [session.takes.trials[index] for index in session.pending]
    stage = trials[0].stage
    title, text = wording.STAGES[stage]
    names = [name for name in session.takes.choices.gestures if any(each.subject == name for each in trials)]
    again = [index for index in session.pending if index in session.takes.done]
    if len({trial.position for trial in trials if trial.position}) > 1:
        text += wording._VARIED
    kept = (Finding("The earlier takes stay until the new ones are made."),) if again else ()
    return Screen(
        stage,
        title,
        text,
        findings=kept,
        kicker="Again" if again else "Next",
        exhibit="tiles" if stage == GESTURES else stage,
        tiles=tuple(
            Tile(name, wording.title_of(name), wording.how_to(name))
            for name in (HOVER, *names)
            if stage == GESTURES
        ),
        actions=(Action("start", "Start"), *_undoing(session.takes), QUIT),
        sound="done",
        footnote=_time_left(session, now),
    )


def paused(session: Session, blockers: Sequence[Finding], now: float) -> Screen:
    takes = session.takes
    done = dict.fromkeys(takes.trials[index].subject for index in sorted(takes.done.keys() - takes._unwanted))
    return Screen(
        takes.trials[session.pending[0]].stage,
        PAUSED,
        session.interruption + (" Pick anything that went wrong, to do it again." if done else ""),
        exhibit="tiles" if done else FIT,
        tiles=tuple(Tile(name, wording.title_of(name), "Redo", action="redo") for name in done),
        findings=tuple(blockers),
        actions=(QUIT,) if blockers else (Action("start", "Carry on"), *_undoing(takes), QUIT),
        sound="done",
        footnote=_time_left(session, now),
    )


def cue(session: Session, run: Run, now: float) -> Screen:
    steps = list(timed(run.trial, run.start))
    index = max(run.cued - 1, 0)
    start, step = steps[index]
    # A lead shows the step that it leads to.
    shown = steps[index + 1][1] if step.lead else step
    title, text = wording.instruction(shown)
    subject = wording.subject_of(shown)
    if step.lead and run.trial.position:
        text += f" {wording.title_of(run.trial.position)}."
    left = max(start + step.duration - now, 0.0)
    return Screen(
        run.trial.stage,
        title,
        text,
        kicker="Get ready" if step.lead else "Now",
        tone="idle" if step.lead or step.label == "to_hover" else "good",
        exhibit="target" if step.label == LOOK else subject,
        target=step.target if step.label == LOOK else None,
        actions=(Action("pause", "Pause"),),
        seconds=left,
        share=min(left / step.duration, 1.0),
        sound=_sound(session, run, step, first=index == 0),
        footnote=_time_left(session, now),
    )


def _undoing(takes: Takes) -> tuple[Action, ...]:
    return (_UNDO,) if takes._redos else ()


def _sound(session: Session, run: Run, step: Step, first: bool) -> str:
    if first and run.index and session.takes.trials[run.index - 1].steps[-1].variant == EYES_CLOSED:
        return "done"
    if step.variant and step.variant == run.trial.position:
        return "calm"
    if step.variant == "sound":
        return "noise"
    if run.trial.stage == CONCENTRATION and step.label == RESTING:
        return "idle"
    return "" if step.lead or step.label in ("to_hover", RELAX) else "go"


def _time_left(session: Session, now: float) -> str:
    return f"{wording.clock(session.seconds_left(now))} to go"
