"""Held-out trials as scores, and in plain words."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from heed_node.vocabulary import UNKNOWN
from intent_classifiers.gesture.labels import is_command

# Too poor to fly beyond any of these.
LEAST_OBEYED = 0.6
MOST_WRONG = 0.15
MOST_FALSE = 0.34
WEAK = 0.75  # a gesture obeyed less often than this is worth recording again


@dataclass(frozen=True)
class Report:
    scores: dict[str, float]
    findings: tuple[str, ...]
    weak: tuple[str, ...]
    too_poor: bool


def report(trials: Sequence[tuple[str, str]], labels: Sequence[str], knows_other_use: bool) -> Report:
    """`trials` pairs each cue with its outcome; `labels` are the gestures that should have been tested."""
    made = [(cued, result) for cued, result in trials if is_command(cued)]
    idle = [result for cued, result in trials if not is_command(cued)]
    if not made:
        untested = "Too poor to fly: no repetition could be held out. Record each gesture 3 times or more."
        return Report({}, (untested,), tuple(filter(is_command, labels)), too_poor=True)

    cues = Counter(cued for cued, _ in made)
    obeyed = Counter(cued for cued, result in made if result == cued)
    confusions = Counter((cued, result) for cued, result in made if result != cued and is_command(result))
    false = Counter(filter(is_command, idle))
    scores = {"obeyed": obeyed.total() / len(made), "wrong": confusions.total() / len(made)}
    ignored = len(made) - obeyed.total() - confusions.total()
    findings = [
        f"Of {len(made)} gestures held out of training, {obeyed.total()} were obeyed, "
        f"{ignored} ignored and {confusions.total()} taken for another."
    ]
    findings += [f"{a} was taken for {b} in {n} of {cues[a]}." for (a, b), n in confusions.most_common()]
    if idle:
        scores["false"] = false.total() / len(idle)
        which = f" ({', '.join(name for name, _ in false.most_common())})" if false else ""
        findings.append(
            f"Of {len(idle)} spells of rest or other arm use, {false.total()} gave a command{which}."
        )

    shares = {name: obeyed[name] / cues[name] if cues[name] else 0.0 for name in filter(is_command, labels)}
    scores |= {f"obeyed.{name}": share for name, share in shares.items() if cues[name]}
    weak = sorted((name for name in shares if shares[name] < WEAK), key=shares.__getitem__)
    if weak:
        counts = (
            f"{n} (obeyed {obeyed[n]} of {cues[n]})" if cues[n] else f"{n} (too few to test)" for n in weak
        )
        findings.append(f"Worth recording again: {', '.join(counts)}.")
    if not knows_other_use:
        findings.append(
            f"No other use of the arm ({UNKNOWN}) was recorded, so everyday movements may give commands."
        )
    failings = {
        "too few gestures are obeyed": scores["obeyed"] < LEAST_OBEYED,
        "gestures are taken for one another": scores["wrong"] > MOST_WRONG,
        "commands come without a gesture": scores.get("false", 0) > MOST_FALSE,
    }
    if reasons := [reason for reason, applies in failings.items() if applies]:
        findings.append(f"Too poor to fly: {' and '.join(reasons)}. Check the band's fit, and record again.")
    return Report({k: round(v, 4) for k, v in scores.items()}, tuple(findings), tuple(weak), bool(reasons))
