"""Live flight. The drone is the simulator unless you pass drone:=tello."""

from heed_bringup.launching import describe
from heed_bringup.rig import LIVE
from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    return describe(
        LIVE,
        [
            "drone",
            "armband",
            "headset",
            "myo_address",
            "mode",
            "eye",
            "script",
            "allow_replay",
            "part",
            "peer",
        ],
    )
