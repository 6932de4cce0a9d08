"""The task_change_detector node: EEG and the arm's IMU in, intent/task_change out."""

from gesture_msgs.msg import TaskChange
from sensor_msgs.msg import Imu

from heed_node import qos
from heed_node.node import run
from heed_node.stamps import header
from intent_classifiers.eeg.node import EegNode
from intent_classifiers.task_change.detector import Detector, Verdict
from signal_sync.messages import imu_stream


class TaskChangeDetector(EegNode[Detector]):
    def __init__(self) -> None:
        super().__init__("task_change_detector", Detector.load, TaskChange, "intent/task_change", _message)
        self.create_subscription(Imu, "myo/imu", self._on_imu, qos.STREAM)

    def _on_imu(self, message: Imu) -> None:
        self.classifier.arm.add(imu_stream(message))


def _message(verdict: Verdict) -> TaskChange | None:
    if verdict.fault:
        return TaskChange(header=header(verdict.time), fault=verdict.fault)
    if not verdict.eigenspectrum:
        return None
    return TaskChange(
        header=header(verdict.end),
        duration=verdict.end - verdict.start,
        eigenspectrum=verdict.eigenspectrum,
        distance=verdict.distance,
        warning=verdict.warning,
    )


def main() -> int:
    return run(TaskChangeDetector)
