"""Say in plain words whether distraction could be told apart for this pilot."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from heed_node.vocabulary import EYES_CLOSED
from intent_classifiers.distraction._eyes.sites import FEWEST_ELECTRODES
from intent_classifiers.distraction._limits import CANNOT_SEE, DROWSY, montage_limit, untested_limit
from intent_classifiers.distraction._vetting import Vetting
from intent_classifiers.distraction.detector import Verdict
from intent_classifiers.distraction.model import LEAST_TEST_S, PERIOD_S
from intent_classifiers.distraction.rhythms import BACK
from intent_classifiers.distraction.section import CAUGHT, DistractionSection
from intent_classifiers.evaluation.ranking import auc

MOST_FALSE_FLAGS = 0.4  # of attentive time
# The share of distracted time that was flagged, less that of attentive time.
CLEAR_MARGIN, SOME_MARGIN = 0.7, 0.2
SEEN_MARGIN = 0.5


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


def with_eye_test(section: DistractionSection, closed: Sequence[Verdict], drowsy: bool) -> DistractionSection:
    """After `with_report`: the verdict on this pilot's closed eyes, and the limit that follows from it.

    `drowsy` says that the attentive time looks like closed eyes.
    """
    scores, false_flags = section.scores, section.scores["flagged_while_attentive"]
    if len(closed) * PERIOD_S < LEAST_TEST_S:
        limit = DROWSY if drowsy else untested_limit(section.montage)
        if scores.get("flagged_while_distracted", math.inf) - false_flags < SEEN_MARGIN:
            missed = 1 - scores["flagged_while_distracted"]
            limit = f"{CANNOT_SEE}: it missed {missed:.0%} of the distraction in your calibration."
        return replace(section, limit=limit, findings=(*section.findings, limit))
    # A hover for a fault or another sign is luck, and says nothing of the next closure.
    caught = sum(verdict.sign == EYES_CLOSED for verdict in closed) / len(closed)
    finding = f"{caught:.0%} of the time with closed eyes was caught"
    if caught - false_flags < SEEN_MARGIN:
        limit = f"{CANNOT_SEE}: closing your eyes may not stop the drone."
    elif caught - false_flags < CLEAR_MARGIN:
        limit = "The headset sees your closed eyes only in part: do not rely on it to stop the drone."
    else:
        limit = ""
    threshold = section.settings["eyes"]["threshold"]
    findings = [f"{finding}, with your threshold at {threshold:.2f} times the usual one.", limit]
    if limit:
        findings.append(montage_limit(section.montage))
    return replace(
        section,
        scores={**scores, CAUGHT: round(caught, 4)},
        findings=(*filter(None, findings), *section.findings),
        limit=limit,
    )


def with_vetting(section: DistractionSection, vetting: Vetting) -> DistractionSection:
    """Name the electrodes that are unlike other people's. Scores on such a calibration mean nothing."""
    if vetting.failed:
        remedy = "Wet and reseat the pads, check that the values are microvolts, and record again."
        finding = f"Too poor to fly: the EEG is {vetting.complaint}. {remedy}"
        fault = "the calibration's EEG was too poor for a baseline; calibrate again"
        return replace(section, scores={}, findings=(finding,), too_poor=True, limit="", fault=fault)
    if vetting.complaint:
        finding = f"The EEG is {vetting.complaint}. Those electrodes are left out."
        section = replace(section, findings=(*section.findings, finding))
    if len(section.montage.floors) < FEWEST_ELECTRODES:
        limit = montage_limit(section.montage)
        findings = tuple(dict.fromkeys((*section.findings, limit)))
        return replace(section, findings=findings, too_poor=True, limit=limit)
    return section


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
