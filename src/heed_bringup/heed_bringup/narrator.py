"""Tell the terminal what a running graph's supervisor decides."""

import time

from gesture_msgs.msg import SupervisorState

from heed_bringup._telling import Teller
from heed_node import qos
from heed_node.probe import Probe


class Narrator(Teller):
    def __init__(self, probe: Probe) -> None:
        super().__init__(time.monotonic)
        probe.watch(SupervisorState, "supervisor/state", self._on_state, qos.STATE)
