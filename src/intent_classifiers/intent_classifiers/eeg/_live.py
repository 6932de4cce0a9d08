"""An EEG classifier on a live stream: decisions as samples come, and a fault in a silence."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from heed_node._host import Host
from heed_node.watchdog import Watchdog
from intent_classifiers.eeg.classifier import SILENCE_S, SILENT, EegClassifier
from intent_classifiers.eeg.frames import Fault
from signal_sync.streams import Stream

Classifier = TypeVar("Classifier", bound=EegClassifier)


class LiveEeg(Generic[Classifier]):
    def __init__(self, host: Host, classifier: Classifier, publish: Callable[[Any], None]) -> None:
        self.classifier = classifier
        self._publish = publish
        self._silence = Watchdog(
            host, SILENCE_S, lambda: publish(self.classifier.undecided(Fault(host.now(), SILENT)))
        )

    def add(self, chunk: Stream) -> None:
        for decision in self.classifier.add(chunk):
            self._publish(decision)
        self._silence.feed()
