"""gesture_classifier: sync/window in, intent/gesture out."""

from dataclasses import dataclass

from gesture_msgs.msg import Gesture, Window
from std_msgs.msg import Header

from heed_node import qos
from heed_node.diagnostics import publish_diagnostics
from heed_node.errors import HeedError
from heed_node.health import Health, Level
from heed_node.node import HeedNode, run
from heed_node.schema import setting
from heed_node.stamps import header
from heed_node.watchdog import Watchdog
from intent_classifiers.gesture.classifier import GestureClassifier, Judgement
from intent_classifiers.profile import Profile
from signal_sync.messages import window_from

# Beyond a window's period. This only names the cause: it is the supervisor's timeout that stops the drone.
SILENCE_S = 0.23


@dataclass(frozen=True)
class Settings:
    profile: str = setting("", "The pilot's profile folder.")


class GestureNode(HeedNode):
    def __init__(self) -> None:
        super().__init__("gesture_classifier")
        profile = Profile.load(self.read_settings(Settings).profile)
        self._classifier = GestureClassifier(profile)
        self._latest = Judgement(fault="no windows yet")
        self._publisher = self.create_publisher(Gesture, "intent/gesture", qos.STREAM)
        self.create_subscription(Window, "sync/window", self._on_window, qos.STREAM)
        self._silence = Watchdog(self, profile.manifest.window.period + SILENCE_S, self._on_silence)
        self._silence.sleep()  # until the first window, there is nothing to have lost
        publish_diagnostics(self, "armband", self._health)

    def _on_window(self, message: Window) -> None:
        try:
            judgement = self._classifier.step(window_from(message))
        except HeedError as error:
            judgement = Judgement(fault=str(error))
        self._publish(judgement, message.header)
        self._silence.feed()

    def _on_silence(self) -> None:
        self._publish(Judgement(fault="no muscle signal"), header(self.now()))

    def _publish(self, judgement: Judgement, stamped: Header) -> None:
        self._latest = judgement
        labels = self._classifier.labels if judgement.probabilities else ()
        self._publisher.publish(Gesture(header=stamped, labels=labels, **vars(judgement)))

    def _health(self) -> dict[str, Health]:
        latest = self._latest
        if latest.fault:
            return {"gestures": Health(Level.ERROR, latest.fault)}
        if not latest.band_fits:
            return {"gestures": Health(Level.WARN, "the band does not sit as it did; refit the profile")}
        return {"gestures": Health(Level.OK, latest.gesture, {"confidence": f"{latest.confidence:.2f}"})}


def main() -> int:
    return run(GestureNode)
