"""The task_change part of profile.json."""

from dataclasses import dataclass

from heed_node.schema import setting
from intent_classifiers.eeg.section import EegSection

USUAL_THRESHOLD = 3.0


@dataclass(frozen=True, kw_only=True)
class TaskChangeSection(EegSection):
    threshold: float = setting(USUAL_THRESHOLD, "A greater distance is a warning.", within=(1.0, 1e9))
    rhythms: bool = setting(False, "Compare band powers too, and two blocks at a time.")
