"""Fly live, until Ctrl-C, which lands first.

The drone is the simulator unless you pass --drone tello. A flight starts disarmed: arm it in the
cockpit once the pre-flight checks pass. It is recorded unless you pass --no-record.

With --armband sim --headset sim, a simulated pilot rests while you fly by keyboard. Only with
--script demo or course does that pilot arm and fly the simulator.
"""

import argparse

from heed_bringup.rig import LIVE, SIM
from heed_bringup.rig_arguments import COMMON_FLAGS, add_record_arguments, add_rig_arguments, rig_from

EXAMPLE = "heed fly --drone tello"
FLAGS = ("profile", "drone", "armband", "headset", "myo_address", "mode", "eye", "script", "allow_replay")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_rig_arguments(parser, LIVE, [*FLAGS, "part", "peer", *COMMON_FLAGS])
    add_record_arguments(parser, LIVE)


def run(arguments: argparse.Namespace) -> int:
    from heed_bringup.doctor import require_devices
    from heed_bringup.flight import flying

    rig = rig_from(arguments, LIVE)
    if rig.part != "control":
        require_devices(rig)
    with flying(rig) as flight:
        if rig.drone == SIM and rig.part != "sensors":
            flight.narrator.say("simulated drone", "pass --drone tello to fly a real one")
        while flight.runner.running():
            pass
    return 0
