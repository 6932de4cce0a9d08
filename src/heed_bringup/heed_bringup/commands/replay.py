"""Play a recording into the simulated drone: through the whole graph in real time, or at once.

Labels are not read, and decisions stored in a bag are not played: the profile decides afresh.
"""

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING

from heed_bringup import reading
from heed_bringup.rig import REPLAY, Rig
from heed_bringup.rig_arguments import COMMON_FLAGS, add_record_arguments, add_rig_arguments, rig_from
from heed_node.errors import HeedError
from heed_node.files import refuse_to_overwrite, staged
from heed_node.vocabulary import HANDS_FREE

if TYPE_CHECKING:
    from signal_sync.streams import Recording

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
    parser.add_argument(
        "--virtual", action="store_true", help="Run the nodes' logic in this process, with no waiting."
    )
    add_rig_arguments(
        parser, REPLAY, ["profile", "rate", "loop", "start_offset", "mode", "headset", *COMMON_FLAGS]
    )
    add_record_arguments(parser, REPLAY)
    reading.add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    rig = rig_from(arguments, REPLAY)
    if arguments.log_file:
        refuse_to_overwrite(arguments.log_file, arguments.force)
    recording = _read(rig, arguments)
    if arguments.virtual:
        _replay_at_once(rig, recording, arguments.log_file, arguments.force)
    else:
        _replay(rig, arguments.log_file)
    return 0


def _read(rig: Rig, arguments: argparse.Namespace) -> "Recording":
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
    return recording


def _replay(rig: Rig, log_file: Path | None) -> None:
    from heed_bringup.flight import flying

    # The simulator writes the log itself, row by row, so that it is whole however this process ends.
    logging = {"replay_log": str(log_file), "use_sim_time": rig.rate != 1} if log_file else {}
    if log_file:
        log_file.parent.mkdir(parents=True, exist_ok=True)
        if log_file.is_dir() or not os.access(log_file if log_file.exists() else log_file.parent, os.W_OK):
            raise HeedError(f"{log_file}: cannot be written. Choose another name for the drone log.")
    with flying(rig, {"tello_sim": logging}, wait_for_page=True) as flight:
        while flight.runner.running():
            pass


def _replay_at_once(rig: Rig, recording: "Recording", log_file: Path | None, force: bool) -> None:
    from threadpoolctl import threadpool_limits

    from heed_bringup._telling import tell_virtually
    from heed_bringup._virtual import virtual_rig
    from heed_recordings.playback import _with_contact

    virtual = virtual_rig(rig)
    tell_virtually(virtual)
    with threadpool_limits(1):  # as in the nodes
        log = virtual.replay(_with_contact(recording, Path(rig.recording).expanduser()))
    if log_file:
        with staged(log_file, force=force) as path:
            log.write(path)
