"""Play a recording through the whole graph, in real time, into the simulated drone.

Labels are not read, and decisions stored in a bag are not played: the profile decides afresh.
"""

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from heed_bringup import reading
from heed_bringup.drone_log import DroneLog
from heed_bringup.recording_clock import RecordingClock
from heed_bringup.rig import REPLAY, Rig
from heed_bringup.rig_arguments import COMMON_FLAGS, add_record_arguments, add_rig_arguments, rig_from
from heed_node.errors import HeedError
from heed_node.files import refuse_to_overwrite, staged
from heed_node.vocabulary import HANDS_FREE

EXAMPLE = "heed replay flight.bag --profile profile/ --drone-log drone.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recording", help="A recording folder, a bag, or any file that `heed convert` reads.")
    parser.add_argument(
        "--drone-log",
        dest="log_file",
        type=Path,
        metavar="FILE",
        help="Write CSV time,command: each datagram that the drone received, on the recording's clock.",
    )
    parser.add_argument("--force", action="store_true", help="Replace an existing drone log.")
    add_rig_arguments(
        parser, REPLAY, ["profile", "rate", "loop", "start_offset", "mode", "headset", *COMMON_FLAGS]
    )
    add_record_arguments(parser, REPLAY)
    reading.add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    rig = rig_from(arguments, REPLAY)
    if arguments.log_file:
        refuse_to_overwrite(arguments.log_file, arguments.force)
    _check_streams(rig, arguments)
    clock = RecordingClock()
    with tempfile.TemporaryDirectory(prefix="heed-") as scratch:
        received = Path(scratch, "drone.csv")
        try:
            _replay(replace(rig, drone_log=str(received)), clock)
        finally:  # Ctrl-C is the only way out of a loop, and its log is wanted too
            if arguments.log_file and clock.origins:
                with staged(arguments.log_file, force=arguments.force) as path:
                    DroneLog.read(received).retimed(clock.at).write(path)
    return 0


def _check_streams(rig: Rig, arguments: argparse.Namespace) -> None:
    from heed_bringup.crew import Crew
    from signal_sync.streams import EEG

    if rig.mode == HANDS_FREE:
        raise HeedError("the player has no gaze to play. Use `ros2 bag play --clock` with replay.launch.py.")
    crew = Crew.of(rig)
    recording = reading.read(rig.recording, arguments, labels=False)
    if gestures := crew.profile.manifest.gesture:
        gestures.check(recording, crew.profile.folder)
    if "distraction" in crew.parts and EEG not in recording.streams:
        raise HeedError(f"{rig.recording}: has no EEG, so the drone would only hover. Pass --headset none.")


def _replay(rig: Rig, clock: RecordingClock) -> None:
    from rosgraph_msgs.msg import Clock
    from std_msgs.msg import Float64

    from heed_bringup.flight import flying
    from heed_node import qos
    from heed_node.stamps import to_seconds

    with flying(rig) as flight:
        flight.probe.watch(
            Float64, "player/origin", lambda origin: clock.origins.append(origin.data), qos.STATE
        )
        if rig.rate != 1:
            flight.probe.watch(
                Clock, "/clock", lambda tick: clock.ticks.append((time.time(), to_seconds(tick.clock)))
            )
        while flight.runner.running():
            pass
