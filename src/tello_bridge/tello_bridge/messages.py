"""Telemetry and pictures as ROS messages."""

import math

import numpy as np
from geometry_msgs.msg import Quaternion, Transform, TransformStamped, Vector3
from nav_msgs.msg import Odometry
from numpy.typing import NDArray
from sensor_msgs.msg import BatteryState, CameraInfo, Image, Imu, Range

from heed_node.battery import UNMEASURED
from heed_node.stamps import header
from tello_bridge.odometry import body_velocity, quaternion
from tello_bridge.telemetry import FARTHEST_CM, TOO_NEAR_CM, Telemetry, Vector

ODOM, BODY, CAMERA, RANGE_FINDER = "odom", "base_link", "camera_optical_frame", "height_link"
# Position, and roll, pitch and yaw, on the body. A range is measured along its frame's x.
MOUNTS: dict[str, tuple[Vector, Vector]] = {
    CAMERA: ((0.035, 0.0, 0.0), (-math.pi / 2, 0.0, -math.pi / 2)),
    RANGE_FINDER: ((0.0, 0.0, 0.0), (0.0, math.pi / 2, 0.0)),
}
NOT_MEASURED = 1e6
ANGLE_VARIANCE = math.radians(1) ** 2
POSE_COVARIANCE = np.diag([1.0, 1.0, 0.01, *[ANGLE_VARIANCE] * 3]).ravel()
TWIST_COVARIANCE = np.diag([*[0.01] * 3, *[NOT_MEASURED] * 3]).ravel()

# One drone's calibration, from Clyde McQueen's tello_ros. Others differ by some tens of pixels.
CALIBRATED_WIDTH, CALIBRATED_HEIGHT = 960, 720
FX, FY, CX, CY = 921.17, 919.02, 459.90, 351.24
DISTORTION = [-0.0335, 0.1052, 0.0013, -0.0066, 0.0]


def odometry_message(stamp: float, position: Vector, state: Telemetry) -> Odometry:
    message = Odometry(header=header(stamp, ODOM), child_frame_id=BODY)
    point = message.pose.pose.position
    point.x, point.y, point.z = position
    message.pose.pose.orientation = _rotation(state.attitude)
    message.pose.covariance = POSE_COVARIANCE
    message.twist.twist.linear = _vector(body_velocity(state))
    message.twist.covariance = TWIST_COVARIANCE
    return message


def imu_message(stamp: float, state: Telemetry) -> Imu:
    message = Imu(
        header=header(stamp, BODY),
        orientation=_rotation(state.attitude),
        linear_acceleration=_vector(state.acceleration),
    )
    message.orientation_covariance[::4] = ANGLE_VARIANCE
    message.angular_velocity_covariance[0] = -1
    return message


def battery_message(stamp: float, state: Telemetry) -> BatteryState:
    return BatteryState(
        header=header(stamp, BODY),
        percentage=state.battery / 100,
        present=True,
        power_supply_status=BatteryState.POWER_SUPPLY_STATUS_DISCHARGING,
        power_supply_technology=BatteryState.POWER_SUPPLY_TECHNOLOGY_LIPO,
        **UNMEASURED,
    )


def height_message(stamp: float, state: Telemetry) -> Range:
    return Range(
        header=header(stamp, RANGE_FINDER),
        radiation_type=Range.INFRARED,
        min_range=TOO_NEAR_CM / 100,
        max_range=FARTHEST_CM / 100,
        range=state.height,
    )


def body_transform(stamp: float, position: Vector, state: Telemetry) -> TransformStamped:
    return _transform(stamp, ODOM, BODY, position, state.attitude)


def mount_transforms(stamp: float) -> list[TransformStamped]:
    return [_transform(stamp, BODY, frame, *mount) for frame, mount in MOUNTS.items()]


def image_message(stamp: float, picture: NDArray[np.uint8]) -> Image:
    from cv_bridge import CvBridge  # brings OpenCV, which a flight without video can spare

    # Naming the encoding in the call needs cv_bridge's compiled part, which its pip package lacks.
    message = CvBridge().cv2_to_imgmsg(picture)
    message.header, message.encoding = header(stamp, CAMERA), "bgr8"
    return message


def camera_info_message(image: Image) -> CameraInfo:
    across, down = image.width / CALIBRATED_WIDTH, image.height / CALIBRATED_HEIGHT
    matrix = np.array([[FX * across, 0, CX * across], [0, FY * down, CY * down], [0, 0, 1]])
    return CameraInfo(
        header=image.header,
        width=image.width,
        height=image.height,
        distortion_model="plumb_bob",
        d=DISTORTION,
        k=matrix.ravel(),
        r=np.eye(3).ravel(),
        p=(matrix @ np.eye(3, 4)).ravel(),
    )


def _transform(stamp: float, parent: str, child: str, position: Vector, attitude: Vector) -> TransformStamped:
    transform = Transform(translation=_vector(position), rotation=_rotation(attitude))
    return TransformStamped(header=header(stamp, parent), child_frame_id=child, transform=transform)


def _vector(values: Vector) -> Vector3:
    return Vector3(x=values[0], y=values[1], z=values[2])


def _rotation(attitude: Vector) -> Quaternion:
    x, y, z, w = quaternion(attitude)
    return Quaternion(x=x, y=y, z=z, w=w)
