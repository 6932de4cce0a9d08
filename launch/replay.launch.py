"""A recording flies the simulated Tello: through Heed's player, or from `ros2 bag play --clock`."""

from heed_bringup.graph import PLAYER_ARGUMENTS
from heed_bringup.launching import describe
from heed_bringup.rig import REPLAY
from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    return describe(REPLAY, [*PLAYER_ARGUMENTS, "mode", "headset", "drone_log"])
