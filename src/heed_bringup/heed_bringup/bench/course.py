"""The simulated pilot flies a figure of eight through seven targets, through the whole graph.

The pilot steers by the same plan in each mode, and on a keyboard as the baseline. These are simulated
figures: they show what each mode's delays cost, and not how well a person would fly.
"""

import argparse
import dataclasses
import json
import sys
import time
from typing import TYPE_CHECKING

from heed_bringup.rig import Rig
from heed_node.vocabulary import MODES

if TYPE_CHECKING:
    from heed_recordings.course import Measures

EXAMPLE = "heed bench course --mode tilt --json"
KEYBOARD = "keyboard"
LONGEST_FLIGHT_S = 300.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--mode",
        action="append",
        choices=MODES,
        type=lambda text: text.replace("-", "_"),
        help="Fly only this mode beside the keyboard; may be repeated. Each takes a minute or two.",
    )
    parser.add_argument("--json", action="store_true", help="Print the figures as JSON.")


def run(arguments: argparse.Namespace) -> int:
    results = {mode: _fly(mode) for mode in dict.fromkeys([KEYBOARD, *(arguments.mode or MODES)])}
    modes = {mode: dataclasses.asdict(measures) for mode, measures in results.items()}
    print(json.dumps({"simulated": True, "modes": modes}) if arguments.json else table(results))
    return 0 if all(measures.reached == measures.targets for measures in results.values()) else 1


def table(results: dict[str, "Measures"]) -> str:
    lines = ["Simulated pilot and drone.", "mode         reached   time  distance  path length  success"]
    for mode, flown in results.items():
        length = "-" if flown.normalised_path_length is None else f"{flown.normalised_path_length:.2f}"
        lines.append(
            f"{mode:<12} {flown.reached:>2} of {flown.targets} {flown.time_s:>4.0f} s "
            f"{flown.distance_m:>7.1f} m {length:>12} {flown.success_rate:>8.0%}"
        )
    return "\n".join(lines)


def _fly(mode: str) -> "Measures":
    from geometry_msgs.msg import PoseStamped
    from std_msgs.msg import String

    from heed_bringup.flight import flying
    from heed_node import qos
    from heed_node.stamps import to_seconds
    from heed_recordings.course import FIGURE_OF_EIGHT, measure
    from heed_sim.pilot.keyboard import fly_by_keyboard

    print(f"Flying the course: {mode}", file=sys.stderr, flush=True)
    rig = (
        Rig(script="idle", cockpit=False)
        if mode == KEYBOARD
        else Rig(script="course", mode=mode, cockpit=False)
    )
    with flying(rig) as flight:
        poses = flight.probe.collect(PoseStamped, "sim/pose")
        progress = flight.probe.collect(String, "sim/pilot", qos.STATE)
        # One step for each look at the graph, until the pilot is done.
        steps = (
            fly_by_keyboard(flight.probe)
            if mode == KEYBOARD
            else iter(lambda: bool(progress) and progress[-1].data == "done", True)
        )
        deadline = time.monotonic() + LONGEST_FLIGHT_S
        for _ in steps:
            if not flight.runner.running() or time.monotonic() > deadline:
                break
    points = [pose.pose.position for pose in poses]
    times = [to_seconds(pose.header.stamp) for pose in poses]
    return measure(FIGURE_OF_EIGHT, times, [(point.x, point.y, point.z) for point in points])
