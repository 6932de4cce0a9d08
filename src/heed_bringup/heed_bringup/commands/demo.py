"""A simulated pilot flies the simulated Tello through the whole graph.

The pilot makes all eight movements, and goes on gesturing through a distraction. The summary comes
from the datagrams that the drone received, and the exit status is 1 if the flight went wrong.
This proves the plumbing. It says nothing of accuracy on real people.
"""

import argparse
import dataclasses
import json
import time
from typing import TYPE_CHECKING

from heed_bringup.rig import Rig
from heed_bringup.rig_arguments import COMMON_FLAGS, add_record_arguments, add_rig_arguments, rig_from

if TYPE_CHECKING:
    from heed_bringup.verdict import Verdict

EXAMPLE = "heed demo --mode tilt --record tilt.rosbag2"
LONGEST_FLIGHT_S = 180.0
ON_GROUND_M = 0.05


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="Print the summary as JSON.")
    parser.add_argument(
        "--virtual", action="store_true", help="Run the nodes' logic in this process, with no waiting."
    )
    add_record_arguments(parser, Rig())
    add_rig_arguments(parser, Rig(), ["mode", *COMMON_FLAGS])


def run(arguments: argparse.Namespace) -> int:
    verdict = (_fly_at_once if arguments.virtual else _fly)(rig_from(arguments, Rig()))
    print(json.dumps(dataclasses.asdict(verdict)) if arguments.json else _in_words(verdict))
    return 1 if verdict.problems else 0


def _fly(rig: Rig) -> "Verdict":
    from geometry_msgs.msg import PoseStamped
    from gesture_msgs.msg import Cue
    from std_msgs.msg import String

    from heed_bringup.flight import flying
    from heed_bringup.verdict import judge
    from heed_node import qos
    from heed_node.stamps import to_seconds
    from signal_sync.streams import Label

    cues: list[Label] = []
    with flying(rig, wait_for_page=True) as flight:

        def on_cue(cue: Cue) -> None:
            start = to_seconds(cue.header.stamp)
            cues.append(Label(start, start + cue.duration, cue.label))
            flight.narrator.say("(the pilot)", f"{cue.label} {cue.variant}".replace("_", " "))

        flight.probe.watch(Cue, "cue", on_cue)
        poses = flight.probe.collect(PoseStamped, "sim/pose")
        progress = flight.probe.collect(String, "sim/pilot", qos.STATE)
        deadline = time.monotonic() + LONGEST_FLIGHT_S
        while flight.runner.running() and time.monotonic() < deadline:
            if progress and progress[-1].data == "done":
                break
        # Judged before shutdown, which would land the drone whatever the pilot did.
        on_ground = bool(poses) and poses[-1].pose.position.z < ON_GROUND_M
        return judge(cues, flight.drone_log(), on_ground)


def _fly_at_once(rig: Rig) -> "Verdict":
    from heed_bringup._telling import tell_virtually
    from heed_bringup._virtual import virtual_rig
    from heed_bringup.verdict import judge
    from heed_sim.pilot.body import Span
    from signal_sync.streams import Label

    cues: list[Label] = []
    virtual = virtual_rig(rig)
    teller = tell_virtually(virtual)

    def on_cue(cue: Span) -> None:
        cues.append(Label(cue.start, cue.end, cue.label))
        teller.say("(the pilot)", f"{cue.label} {cue.variant}".replace("_", " "))

    virtual.world.subscribers["cue"].append(on_cue)
    virtual.wait(LONGEST_FLIGHT_S, until=lambda: virtual.parts["sim_pilot"].progress == "done")
    on_ground = virtual.drone.firmware.body.z < ON_GROUND_M
    return judge(cues, virtual.log(virtual.world.wall_offset), on_ground)


def _in_words(verdict: "Verdict") -> str:
    return "\n".join(
        [
            f"Gestures obeyed: {verdict.gestures_obeyed} of {verdict.gestures_made}",
            f"Gestures made while distracted: {verdict.gestures_made_while_distracted}",
            f"Moved while distracted: {verdict.moved_while_distracted_s:.2f} s",
            f"Landed: {'yes' if verdict.landed else 'no'}",
            *(f"Went wrong: {problem}" for problem in verdict.problems),
        ]
    )
