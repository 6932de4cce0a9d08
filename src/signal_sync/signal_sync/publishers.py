"""The sensor topics. Drivers, the player and the simulated pilot all publish through this."""

from collections.abc import Iterable

from gesture_msgs.msg import Eeg, Emg
from rclpy.node import Node
from sensor_msgs.msg import Imu

from heed_node import qos
from signal_sync.messages import eeg_message, emg_message, imu_messages
from signal_sync.streams import EEG, EMG, IMU, MMG, Stream

TOPICS = {EMG: (Emg, "myo/emg"), MMG: (Emg, "myo/emg"), IMU: (Imu, "myo/imu"), EEG: (Eeg, "emotiv/eeg")}


class SensorPublishers:
    def __init__(self, node: Node, names: Iterable[str]) -> None:
        self._publishers = {name: node.create_publisher(*TOPICS[name], qos.STREAM) for name in names}

    def publish(self, name: str, chunk: Stream) -> None:
        if not chunk:
            return
        if name == IMU:
            for message in imu_messages(chunk):
                self._publishers[name].publish(message)
        else:
            self._publishers[name].publish(eeg_message(chunk) if name == EEG else emg_message(chunk))
