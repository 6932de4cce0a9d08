"""A recording flies the simulated Tello: through Heed's player, or from `ros2 bag play --clock`."""

from launch import LaunchDescription

from heed_bringup.launching import describe
from heed_bringup.rig import REPLAY


def generate_launch_description() -> LaunchDescription:
    return describe(REPLAY, ["recording", "rate", "loop", "start_offset", "mode", "headset", "drone_log"])
