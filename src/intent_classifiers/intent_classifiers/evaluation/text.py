"""Scores for a person to read."""

from collections.abc import Sequence

from intent_classifiers.evaluation.scores import Scores

PERCENT = ".1%"
# Each score's format and meaning.
MEANINGS = {
    "cues": ("d", "gestures were cued"),
    "obeyed": (PERCENT, "gave the right command, and no other"),
    "wrong": (PERCENT, "gave some other command"),
    "named": (PERCENT, "had the right one as their commonest command"),
    "held": (PERCENT, "of decisions matched the cue after its first second; for held poses"),
    "delay_s": (".2f", "seconds from cue to command, at the median"),
    "false_commands": ("d", "during rest and other use of the arm"),
    "idle_hours": (".2f", "of that"),
    "false_commands_per_hour": (",.0f", ""),
    "flagged_while_attentive": (PERCENT, "of attentive time was taken for distraction"),
    "flagged_while_distracted": (PERCENT, "of distracted time was caught"),
    "auc": (".2f", "for the distraction score; 0.5 is chance"),
    "concentration_accuracy": (PERCENT, "of decisions between rest and concentration were right"),
    "concentrating_while_resting": (PERCENT, "of rest was taken for concentration"),
}


def describe(scores: Scores) -> str:
    known = [name for name in MEANINGS if scores.get(name) is not None]
    lines = aligned([[name, format(scores[name], MEANINGS[name][0])] for name in known])
    lines = [f"{line}  {MEANINGS[name][1]}".rstrip() for line, name in zip(lines, known, strict=True)]
    if confusion := scores.get("confusion"):
        heading = ["cued \\ result", *next(iter(confusion.values()))]
        rows = [[cued, *(str(n or ".") for n in counts.values())] for cued, counts in confusion.items()]
        lines += ["", *aligned([heading, *rows])]
    if events := scores.get("events"):
        rows = [[name, *(f"{value:.3f}" for value in row.values())] for name, row in events.items()]
        lines += ["", *aligned([["event", *next(iter(events.values()))], *rows])]
    return "\n".join(lines).lstrip("\n")


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """A table's lines, with names to the left and figures to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]) for name, *cells in rows]
