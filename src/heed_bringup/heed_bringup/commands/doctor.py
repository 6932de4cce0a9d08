"""Check ROS, the armband, the headset and its contact, the drone's ports and the profile.

Each failure comes with its remedy, and makes the exit status 1. Each option is as in `heed fly`.
No drone is contacted unless you pass --drone tello, and then it is only greeted.
"""

import argparse

from heed_bringup.rig import LIVE
from heed_bringup.rig_arguments import add_rig_arguments, rig_from
from heed_node.health import Level

EXAMPLE = "heed doctor --headset none --drone tello"
FLAGS = ("profile", "drone", "armband", "headset", "myo_address", "mode", "namespace", "params_file")
MARKS = {Level.OK: "ok", Level.WARN: "warn", Level.ERROR: "FAIL"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_rig_arguments(parser, LIVE, FLAGS)


def run(arguments: argparse.Namespace) -> int:
    from heed_bringup.doctor import examine

    failed = False
    for name, health in examine(rig_from(arguments, LIVE)):
        print(f"{MARKS[health.level]:<5} {name:<8} {health.message}", flush=True)
        failed |= health.level == Level.ERROR
    return int(failed)
