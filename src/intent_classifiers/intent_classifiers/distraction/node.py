"""The distraction_detector node: EEG and contact in, intent/distraction out."""

from gesture_msgs.msg import Contact, Distraction

from heed_node import qos
from heed_node.node import run
from heed_node.stamps import header
from intent_classifiers.distraction.detector import Detector, Verdict
from intent_classifiers.eeg.node import EegNode


class DistractionDetector(EegNode[Detector]):
    def __init__(self) -> None:
        super().__init__("distraction_detector", Detector.load, Distraction, "intent/distraction", _message)
        self.create_subscription(Contact, "emotiv/contact", self._on_contact, qos.STREAM)

    def _on_contact(self, message: Contact) -> None:
        levels = zip(message.channels, message.level, strict=False)
        self.classifier.report_contact(poor=[name for name, level in levels if level == Contact.POOR])


def _message(verdict: Verdict) -> Distraction:
    return Distraction(
        header=header(verdict.time),
        distracted=verdict.distracted,
        score=verdict.score,
        sign=verdict.sign,
        fault=verdict.fault,
        limit=verdict.limit,
    )


def main() -> int:
    return run(DistractionDetector)
