"""Say in plain words whether distraction could be told apart for this pilot."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from intent_classifiers.distraction.detector import Verdict
from intent_classifiers.distraction.rhythms import BACK
from intent_classifiers.distraction.section import DistractionSection
from intent_classifiers.evaluation.ranking import auc

MOST_FALSE_FLAGS = 0.4  # of attentive time
# The share of distracted time that was flagged, less that of attentive time.
CLEAR_MARGIN, SOME_MARGIN = 0.7, 0.2


def with_report(
    section: DistractionSection, attentive: Sequence[Verdict], distracted: Sequence[Verdict]
) -> DistractionSection:
    """The section with scores and findings, from verdicts on held-out time of each state."""
    false_flags = _flagged(attentive)
    scores = {"flagged_while_attentive": false_flags}
    findings = [f"{false_flags:.0%} of held-out attentive time was flagged as distracted."]
    if distracted:
        scores["flagged_while_distracted"] = caught = _flagged(distracted)
        scores["auc"] = auc([v.score for v in attentive], [v.score for v in distracted])
        findings += [
            f"{caught:.0%} of distracted time was flagged{_signs(distracted)}.",
            _opinion(caught - false_flags),
        ]
    else:
        findings.append("No time is labelled distracted, so whether it can be told apart was not tested.")
    if not section.montage.named(BACK).any():
        findings.append(
            "No working electrode is named for the back of the head, where closed eyes show best."
        )
    if not section.montage.gyro:
        findings.append("There is no head gyro, so a turned head will not be seen.")
    if too_poor := false_flags > MOST_FALSE_FLAGS:
        findings.append("Too poor to fly: the drone would keep stopping. Refit the headset and record again.")
    rounded = {name: round(score, 4) for name, score in scores.items()}
    return replace(section, scores=rounded, findings=tuple(findings), too_poor=too_poor)


def _opinion(margin: float) -> str:
    """By what was flagged, not by AUC: mere drift ranks one stretch of time above another."""
    if margin >= CLEAR_MARGIN:
        return "This distraction could be told apart."
    if margin >= SOME_MARGIN:
        return "This distraction could be told apart only in part: do not rely on it to stop the drone."
    return "This distraction could not be told apart: it will not stop the drone."


def _flagged(verdicts: Sequence[Verdict]) -> float:
    return sum(verdict.distracted for verdict in verdicts) / len(verdicts)


def _signs(verdicts: Sequence[Verdict]) -> str:
    counts = Counter(verdict.sign for verdict in verdicts if verdict.distracted)
    shares = [f"{sign} {count / len(verdicts):.0%}" for sign, count in counts.most_common()]
    return f" ({', '.join(shares)})" if shares else ""
