"""The gesture classifier on a live stream: a judgement for each window, and a fault in a silence."""

from collections.abc import Callable

from heed_node._host import Host
from heed_node.errors import HeedError
from heed_node.watchdog import Watchdog
from intent_classifiers.gesture.classifier import GestureClassifier, Judgement
from intent_classifiers.profile import Profile
from signal_sync.window import Window

# Beyond a window's period. This only names the cause: it is the supervisor's timeout that stops the drone.
SILENCE_S = 0.23


class LiveGestures:
    def __init__(self, host: Host, profile: Profile, publish: Callable[[float, Judgement], None]) -> None:
        self.classifier = GestureClassifier(profile)
        self._publish = publish
        self._silence = Watchdog(
            host,
            profile.manifest.window.period + SILENCE_S,
            lambda: publish(host.now(), Judgement(fault="no muscle signal")),
        )
        self._silence.sleep()  # until the first window, there is nothing to have lost

    def add(self, stamp: float, read: Callable[[], Window]) -> None:
        """`read` may raise, on a malformed message."""
        try:
            judgement = self.classifier.step(read())
        except HeedError as error:
            judgement = Judgement(fault=str(error))
        self._publish(stamp, judgement)
        self._silence.feed()
