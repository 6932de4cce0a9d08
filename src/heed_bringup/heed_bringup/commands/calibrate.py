"""Record a pilot's gestures and attention, train their profile, and offer a practice flight.

It takes about seven minutes, and is shown both in the cockpit page and in this terminal. Whatever
stops it, running it again resumes. No real drone is ever involved.
"""

import argparse
from dataclasses import asdict

from heed_bringup.rig import LIVE, NONE
from heed_bringup.rig_arguments import add_record_arguments, add_rig_arguments, rig_from
from heed_cockpit.calibration.plan import FULL_VOCABULARY, SMALL_VOCABULARY, Choices
from heed_node import schema
from heed_node.errors import HeedError, suggestion
from heed_node.vocabulary import HANDS_FREE, RELAX, TILT

EXAMPLE = "heed calibrate NAME --gestures small"
FLAGS = ("armband", "headset", "myo_address", "mode", "eye", "cockpit", "namespace", "params_file")
SETS = {"full": FULL_VOCABULARY, "small": SMALL_VOCABULARY}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "pilot",
        nargs="?",
        metavar="PILOT",
        help="Any name (default: your login; for a refit, the default pilot).",
    )
    parser.add_argument(
        "--refit", action="store_true", help="A few seconds, for a band or an eye camera put on again."
    )
    parser.add_argument(
        "--gestures", metavar="NAMES", help="full (the default), small, or names with commas between."
    )
    parser.add_argument(
        "--repetitions", type=int, metavar="N", help=f"Of each gesture (default: {Choices.repetitions})."
    )
    parser.add_argument(
        "--spell",
        type=float,
        metavar="SECONDS",
        help=f"Of each spell of attention, distraction or arm use (default: {Choices.spell:g}).",
    )
    parser.add_argument("--yes", action="store_true", help="Never wait for an answer, and end at the scores.")
    add_rig_arguments(parser, LIVE, FLAGS)
    add_record_arguments(parser, LIVE)


def run(arguments: argparse.Namespace) -> int:
    from heed_bringup.calibration import calibrate

    rig = rig_from(arguments, LIVE)
    given = {"repetitions": arguments.repetitions, "spell": arguments.spell}
    given["gestures"] = None if arguments.gestures is None else _gestures(arguments.gestures)
    given = {name: value for name, value in given.items() if value is not None}
    if arguments.refit and given:
        raise HeedError(f"--refit follows the pilot's profile. Leave out --{next(iter(given))}.")
    if rig.mode == HANDS_FREE and "gestures" in given:
        raise HeedError("hands-free mode has no gestures. Leave out --gestures.")
    choices = Choices(
        hands_free=rig.mode == HANDS_FREE,
        tilt=rig.mode == TILT,
        refit=arguments.refit,
        headset=rig.headset != NONE,
        simulated=rig.simulated_pilot,
        positions=True,
    )
    choices = schema.parse(Choices, asdict(choices) | given, "options")
    return calibrate(rig, arguments.pilot, choices, unattended=arguments.yes, given=given.keys())


def _gestures(text: str) -> tuple[str, ...]:
    names = SETS.get(text) or [name.strip().lower().replace("-", "_") for name in text.split(",")]
    for name in names:
        if name not in FULL_VOCABULARY:
            raise HeedError(f"--gestures: there is no {name!r:.40}. {suggestion(name, FULL_VOCABULARY)}")
    if set(names) == {RELAX}:
        raise HeedError("--gestures: relax commands nothing. Add a gesture that does.")
    return tuple(name for name in FULL_VOCABULARY if name in names)
