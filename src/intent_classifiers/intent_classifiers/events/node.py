"""The movement_detector node: EEG in, intent/movement out."""

from gesture_msgs.msg import Movement

from heed_node.node import run
from heed_node.stamps import header
from intent_classifiers.eeg.node import EegNode
from intent_classifiers.events.detector import Detector, Verdict


class MovementDetector(EegNode[Detector]):
    def __init__(self) -> None:
        super().__init__("movement_detector", Detector, Movement, "intent/movement", _message)


def _message(verdict: Verdict) -> Movement:
    return Movement(
        header=header(verdict.time),
        labels=list(verdict.probabilities),
        probabilities=list(verdict.probabilities.values()),
        fault=verdict.fault,
    )


def main() -> int:
    return run(MovementDetector)
