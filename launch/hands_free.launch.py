"""Live flight by gaze and concentration. The drone is the simulator unless you pass drone:=tello."""

from dataclasses import replace

from heed_bringup.launching import describe
from heed_bringup.rig import LIVE, NONE
from heed_node.vocabulary import HANDS_FREE
from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    return describe(replace(LIVE, mode=HANDS_FREE, armband=NONE), ["drone", "headset", "eye", "part", "peer"])
