from dataclasses import dataclass, replace
from intent_classifiers.gesture.labels import is_command
@dataclass
class P:
    settings: object
    scores: dict
    findings: tuple
LAST=[]
def operating_point(hearings, settings, budget, refit_rounds):
    LAST[:]=hearings
    return P(replace(settings,margins={g:0.0 for g in settings.labels if is_command(g)}),{},())
