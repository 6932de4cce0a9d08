"""The distraction part of profile.json."""

from dataclasses import dataclass
from typing import Any

from heed_node.schema import setting
from intent_classifiers.eeg.section import EegSection

LEARNT = 2  # the revision from which `default` is the model learnt across people; before, it was `signs`
CAUGHT = "flagged_while_eyes_closed"  # among the scores


@dataclass(frozen=True, kw_only=True)
class DistractionSection(EegSection):
    model: str
    settings: dict[str, Any]  # the model's own
    revision: int = setting(1, "Of the model.", within=(1, LEARNT))
    lids_wait_s: float = setting(0.0, "Before falling lids are flagged.", within=(0, 5))
    limit: str = ""  # what may go unseen for this pilot; it shows in flight
    fault: str = ""  # why the calibration is no baseline at all

    @property
    def is_learnt(self) -> bool:
        return self.revision >= LEARNT

    @property
    def eyes_tested(self) -> bool:
        return CAUGHT in self.scores
