"""The simulated pilot flies the simulated Tello through the whole graph."""

from heed_bringup.launching import describe
from heed_bringup.rig import Rig
from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    return describe(Rig(), ["mode", "script", "headset", "drone_log", "part", "peer"])
