"""The drone's sensor topics. A message is made only if somebody subscribes."""

import numpy as np
from nav_msgs.msg import Odometry
from numpy.typing import NDArray
from sensor_msgs.msg import BatteryState, CameraInfo, CompressedImage, Image, Imu, Range

from heed_node import qos
from heed_node.node import HeedNode
from heed_node.stamps import header
from tello_bridge import messages
from tello_bridge._frames import Frame
from tello_bridge.telemetry import Telemetry, Vector

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # not among the pip wheels
    TFMessage = None


class DronePublishers:
    def __init__(self, node: HeedNode) -> None:
        self._node = node
        self._odometry = node.create_publisher(Odometry, "tello/odom", qos.STREAM)
        self._readings = [
            (node.create_publisher(Imu, "tello/imu", qos.STREAM), messages.imu_message),
            (node.create_publisher(BatteryState, "tello/battery", qos.STREAM), messages.battery_message),
            (node.create_publisher(Range, "tello/height", qos.STREAM), messages.height_message),
        ]
        # Depth 1: a slow viewer skips pictures rather than falling behind.
        self._images = node.create_publisher(Image, "tello/image_raw", qos.COMMAND)
        self._frames = node.create_publisher(CompressedImage, "tello/h264", qos.STREAM)
        self._camera_info = node.create_publisher(CameraInfo, "tello/camera_info", qos.STREAM)
        self._transforms = node.create_publisher(TFMessage, "/tf", qos.STREAM) if TFMessage else None
        if TFMessage:
            mounts = TFMessage(transforms=messages.mount_transforms(node.now()))
            node.create_publisher(TFMessage, "/tf_static", qos.STATE).publish(mounts)

    @property
    def video_wanted(self) -> bool:
        return self._pictures_wanted or self._frames.get_subscription_count() > 0

    @property
    def _pictures_wanted(self) -> bool:
        return self._images.get_subscription_count() > 0

    def _publish_frame(self, frame: Frame) -> None:
        if self._frames.get_subscription_count():
            message = CompressedImage(header=header(self._node.now()), format="h264" + "; key" * frame.key)
            message.data.frombytes(frame.data)
            self._frames.publish(message)

    def publish_state(self, position: Vector, state: Telemetry) -> None:
        stamp = self._node.now()
        if self._odometry.get_subscription_count():
            self._odometry.publish(messages.odometry_message(stamp, position, state))
        for publisher, make in self._readings:
            if publisher.get_subscription_count():
                publisher.publish(make(stamp, state))
        if self._transforms and self._transforms.get_subscription_count():
            self._transforms.publish(TFMessage(transforms=[messages.body_transform(stamp, position, state)]))

    def publish_picture(self, picture: NDArray[np.uint8]) -> None:
        image = messages.image_message(self._node.now(), picture)
        self._images.publish(image)
        self._camera_info.publish(messages.camera_info_message(image))
