"""The concentration_detector node: EEG in, intent/concentration out."""

from gesture_msgs.msg import Concentration

from heed_node.node import run
from heed_node.stamps import header
from intent_classifiers.concentration.detector import Detector, Verdict
from intent_classifiers.eeg.node import EegNode


class ConcentrationDetector(EegNode[Detector]):
    def __init__(self) -> None:
        super().__init__("concentration_detector", Detector, Concentration, "intent/concentration", _message)


def _message(verdict: Verdict) -> Concentration:
    return Concentration(
        header=header(verdict.time),
        concentrating=verdict.concentrating,
        score=verdict.score,
        fault=verdict.fault,
    )


def main() -> int:
    return run(ConcentrationDetector)
