"""The signal_sync node: sensor topics in, windows out."""

import time

from gesture_msgs.msg import Window as WindowMessage
from rclpy.clock import Clock, ClockType

from heed_node import qos
from heed_node.diagnostics import publish_diagnostics
from heed_node.health import Health
from heed_node.node import HeedNode, run
from heed_node.stamps import NANOSECONDS
from signal_sync import messages
from signal_sync.aligner import PATIENCE_S, Aligner
from signal_sync.coverage import Coverage
from signal_sync.filters import Subscriber, WindowFilter
from signal_sync.publishers import TOPICS
from signal_sync.streams import EEG, EMG, IMU
from signal_sync.window import Window, WindowShape

DECODERS = {EMG: messages.emg_stream, IMU: messages.imu_stream, EEG: messages.eeg_stream}


class SignalSync(HeedNode):
    def __init__(self) -> None:
        super().__init__("signal_sync")
        aligner = Aligner(self.read_settings(WindowShape))
        self.on_backward_jump(aligner.reset)
        self._coverage = Coverage(DECODERS)
        self._filter = WindowFilter(aligner, self._wake_in)
        self._filter.registerCallback(self._publish)
        self._alarm = self.create_timer(
            PATIENCE_S, self._filter.flush, clock=Clock(clock_type=ClockType.STEADY_TIME)
        )
        self._alarm.cancel()
        self._windows = self.create_publisher(WindowMessage, "sync/window", qos.STREAM)
        for name, decode in DECODERS.items():
            self._filter.connect(Subscriber(self, *TOPICS[name], qos_profile=qos.STREAM), name, decode)
        publish_diagnostics(self, "", self._health)

    def _publish(self, window: Window) -> None:
        self._windows.publish(messages.window_message(window))
        self._coverage.note(time.monotonic(), window.present)

    def _wake_in(self, seconds: float | None) -> None:
        if seconds is None:
            self._alarm.cancel()
        else:
            self._alarm.timer_period_ns = round(seconds * NANOSECONDS)
            self._alarm.reset()

    def _health(self) -> dict[str, Health]:
        return self._coverage.health(time.monotonic(), self._filter.malformed)


def main() -> int:
    return run(SignalSync)
