"""What the node of every EEG classifier does: emotiv/eeg in, decisions out, and a fault in a silence."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic

from gesture_msgs.msg import Eeg

from heed_node import qos
from heed_node.diagnostics import publish_diagnostics
from heed_node.errors import HeedError
from heed_node.health import Health, Level, RateMeter
from heed_node.node import HeedNode
from heed_node.schema import setting
from intent_classifiers.eeg._live import Classifier, LiveEeg
from intent_classifiers.eeg.classifier import SILENT
from intent_classifiers.profile import Profile
from signal_sync.messages import eeg_stream


@dataclass(frozen=True)
class Settings:
    profile: str = setting("", "The pilot's profile folder, made by `heed train`.")


class EegNode(HeedNode, Generic[Classifier]):
    def __init__(
        self,
        name: str,
        load: Callable[[Profile], Classifier],
        kind: Any,
        topic: str,
        encode: Callable[[Any], Any],
    ) -> None:
        """`encode` turns a decision, which has a `fault`, into a message of this kind, or None."""
        super().__init__(name)
        profile = Profile.load(self.read_settings(Settings).profile)
        self._live = LiveEeg(self, load(profile), self._publish)
        self.on_backward_jump(lambda: setattr(self, "classifier", load(profile)))
        self._encode = encode
        self._fault, self._decisions = SILENT, RateMeter()
        self._malformed = 0
        self._publisher = self.create_publisher(kind, topic, qos.STREAM)
        self.create_subscription(Eeg, "emotiv/eeg", self._on_eeg, qos.STREAM)
        publish_diagnostics(self, "", self._health)

    @property
    def classifier(self) -> Classifier:
        return self._live.classifier

    @classifier.setter
    def classifier(self, classifier: Classifier) -> None:
        self._live.classifier = classifier

    def _on_eeg(self, message: Eeg) -> None:
        try:
            chunk = eeg_stream(message)
        except HeedError:
            self._malformed += 1
        else:
            self._live.add(chunk)

    def _publish(self, decision: Any) -> None:
        self._fault = decision.fault
        if (message := self._encode(decision)) is not None:
            self._publisher.publish(message)
            self._decisions.add(self.now())

    def _health(self) -> dict[str, Health]:
        values = {"decisions_hz": self._decisions.rate(self.now()), "malformed": self._malformed}
        return {"eeg": Health(Level.ERROR if self._fault else Level.OK, self._fault or "deciding", values)}
