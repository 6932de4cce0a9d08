"""The open_rqt node: rqt with Heed's perspective, past three limits of rqt_plot.

rqt_plot takes only absolute names, forgets a topic that does not exist as it starts, and gives up on a
curve for good once its array is too short, as the gestures' probabilities are during a fault.
"""

import re
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from gesture_msgs.msg import Gesture
from std_msgs.msg import Float32MultiArray

from heed_bringup import viewers
from heed_node import qos
from heed_node.executables import node_command
from heed_node.node import HeedNode, run
from heed_node.vocabulary import VOCABULARY

PERSPECTIVE = "rqt/heed.perspective"
TOPIC = re.compile(r"(?<=')/(\w+/\w+)")  # as the perspective quotes one, before any field
POLL_S = 0.25
PATIENCE_S = 15.0  # a rig without a headset never has all the topics
CLOSING_S = 3.0


class OpenRqt(HeedNode):
    def __init__(self) -> None:
        super().__init__("open_rqt")
        viewers.require("rqt", viewers.RQT_PACKAGES)
        text = viewers.configuration(PERSPECTIVE).read_text("utf-8")
        self._perspective = TOPIC.sub(lambda found: self.resolve_topic_name(found[1]), text)
        self._awaited = {self.resolve_topic_name(topic) for topic in TOPIC.findall(text)}
        self._deadline = time.monotonic() + PATIENCE_S
        self._scratch = tempfile.TemporaryDirectory(prefix="heed-rqt-")
        self._rqt: subprocess.Popen | None = None
        self._probabilities = self.create_publisher(Float32MultiArray, "plot/probabilities", qos.STREAM)
        self.create_subscription(Gesture, "intent/gesture", self._relay, qos.STREAM)
        self.create_timer(POLL_S, self._tend)

    def stop(self) -> None:
        if self._rqt:
            self._rqt.terminate()
            with suppress(subprocess.TimeoutExpired):
                self._rqt.wait(CLOSING_S)
            self._rqt.kill()
        self._scratch.cleanup()

    def _tend(self) -> None:
        if self._rqt:
            self.finished = self._rqt.poll() is not None
        elif (
            self._awaited <= dict(self.get_topic_names_and_types()).keys()
            or time.monotonic() > self._deadline
        ):
            path = Path(self._scratch.name, Path(PERSPECTIVE).name)
            path.write_text(self._perspective, "utf-8")
            # Outside our namespace, where its monitor finds /diagnostics.
            program = node_command("rqt_gui", "rqt_gui", {})[0]
            self._rqt = subprocess.Popen([program, "--perspective-file", str(path)])

    def _relay(self, gesture: Gesture) -> None:
        """Always the vocabulary in its order, then the pilot's own gestures together."""
        shares = [0.0] * (len(VOCABULARY) + 1)
        for label, probability in zip(gesture.labels, gesture.probabilities, strict=False):
            shares[VOCABULARY.index(label) if label in VOCABULARY else -1] += probability
        self._probabilities.publish(Float32MultiArray(data=shares))


def main() -> int:
    return run(OpenRqt)
