"""gesture_classifier: sync/window in, intent/gesture out."""

from dataclasses import dataclass

from gesture_msgs.msg import Gesture, Window

from heed_node import qos
from heed_node.diagnostics import publish_diagnostics
from heed_node.health import Health, Level
from heed_node.node import HeedNode, run
from heed_node.schema import setting
from heed_node.stamps import header, to_seconds
from intent_classifiers.gesture._live import LiveGestures
from intent_classifiers.gesture.classifier import Judgement
from intent_classifiers.profile import Profile
from signal_sync.messages import window_from


@dataclass(frozen=True)
class Settings:
    profile: str = setting("", "The pilot's profile folder.")


class GestureNode(HeedNode):
    def __init__(self) -> None:
        super().__init__("gesture_classifier")
        profile = Profile.load(self.read_settings(Settings).profile)
        self._live = LiveGestures(self, profile, self._publish)
        self._latest = Judgement(fault="no windows yet")
        self._publisher = self.create_publisher(Gesture, "intent/gesture", qos.STREAM)
        self.create_subscription(Window, "sync/window", self._on_window, qos.STREAM)
        publish_diagnostics(self, "armband", self._health)

    def _on_window(self, message: Window) -> None:
        self._live.add(to_seconds(message.header.stamp), lambda: window_from(message))

    def _publish(self, stamp: float, judgement: Judgement) -> None:
        self._latest = judgement
        labels = self._live.classifier.labels if judgement.probabilities else ()
        self._publisher.publish(Gesture(header=header(stamp), labels=labels, **vars(judgement)))

    def _health(self) -> dict[str, Health]:
        latest = self._latest
        if latest.fault:
            return {"gestures": Health(Level.ERROR, latest.fault)}
        if not latest.band_fits:
            return {"gestures": Health(Level.WARN, "the band does not sit as it did; refit the profile")}
        verdict = self._live.classifier._verdict
        values = {
            "confidence": f"{latest.confidence:.2f}",
            "band_turn": f"{verdict.turn if verdict else 0:g}",
        }
        return {"gestures": Health(Level.OK, latest.gesture, values)}


def main() -> int:
    return run(GestureNode)
