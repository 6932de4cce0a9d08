"""Check ROS, the armband, the headset and its contact, the drone's ports and the profile.

Each failure comes with its remedy, and makes the exit status 1. Each option is as in `heed fly`.
No drone is contacted unless you pass --drone tello, and then it is only greeted.
With --report it is asked some questions too, and the sensors are timed. The motors never start.
"""

import argparse
import sys
from pathlib import Path

from heed_bringup.rig import LIVE
from heed_bringup.rig_arguments import add_rig_arguments, rig_from
from heed_node.files import refuse_to_overwrite, staged
from heed_node.health import Level

EXAMPLE = "heed doctor --headset none --drone tello"
FLAGS = ("profile", "drone", "armband", "headset", "myo_address", "mode", "namespace", "params_file")
MARKS = {Level.OK: "ok", Level.WARN: "warn", Level.ERROR: "FAIL"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_rig_arguments(parser, LIVE, FLAGS)
    parser.add_argument(
        "--report",
        type=Path,
        metavar="FILE",
        help="Write the replies, timings, state lines and sensor rates, with no serial number or address.",
    )
    parser.add_argument("--force", action="store_true", help="Replace an existing report.")


def run(arguments: argparse.Namespace) -> int:
    from heed_bringup.doctor import examine

    rig, findings = rig_from(arguments, LIVE), {}
    if arguments.report:
        refuse_to_overwrite(arguments.report, arguments.force)
    for name, health in examine(rig):
        print(f"{MARKS[health.level]:<5} {name:<8} {health.message}", flush=True)
        findings[name] = health
    if arguments.report:
        from heed_bringup._ground_report import write_report

        with staged(arguments.report, force=arguments.force) as path:
            write_report(path, rig, findings)
        print(f"Wrote {arguments.report}", file=sys.stderr)
    return int(any(health.level == Level.ERROR for health in findings.values()))
