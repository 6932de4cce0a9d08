"""Score a profile against labelled recordings that it was not trained on.

It scores the decisions of `heed predict`, pooled over the recordings: gestures with a confusion matrix,
distraction, concentration and movement events, wherever both the profile and the labels have them.
It also flies the simulated drone on them, in virtual time, and says what that would have done.
"""

import argparse
import json
import sys
from collections.abc import Mapping
from pathlib import Path

from heed_bringup.reading import add_reading_arguments, read
from heed_node.errors import HeedError, suggestion
from heed_node.files import refuse_to_overwrite, staged

EXAMPLE = "heed evaluate me tuesday wednesday --json"
_DRONE = {
    "unbidden_metres_per_hour": (".1f", "flown in a direction that was not cued"),
    "unbidden_moves_per_hour": (".1f", "turns included"),
    "unbidden_takeoffs": ("d", "of a drone kept armed on the ground"),
    "unbidden_landings": ("d", "of one kept in the air"),
    "hours": (".2f", "of labelled time"),
    "lost_to_hovering": (".1%", "of intended moves were never flown"),
    "intended_moves": ("d", ""),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("profile", type=Path, metavar="PROFILE", help="a folder made by `heed train`")
    parser.add_argument("recordings", nargs="+", type=Path, metavar="RECORDING", help="labelled recordings")
    parser.add_argument("--json", action="store_true", help="print the scores as JSON")
    parser.add_argument(
        "--no-drone", action="store_true", help="skip the flights, which take most of the time"
    )
    parser.add_argument(
        "--wake-gesture", default="", metavar="GESTURE", help="fly with the lock on, opened by this gesture"
    )
    parser.add_argument(
        "--curve", action="store_true", help="also give obeyed against false commands, from lenient to wary"
    )
    parser.add_argument(
        "--occlusion",
        type=Path,
        metavar="PICTURE",
        help="draw what a cnn's decisions rested on, to a .png, .svg or .pdf",
    )
    parser.add_argument("--force", action="store_true", help="replace the picture")
    add_reading_arguments(parser, labels=True)


def run(arguments: argparse.Namespace) -> int:
    from threadpoolctl import threadpool_limits

    from heed._consequences import consequences
    from intent_classifiers.evaluation import _curve, occlusion
    from intent_classifiers.evaluation.scores import score
    from intent_classifiers.evaluation.text import describe
    from intent_classifiers.profile import Profile
    from intent_classifiers.timeline import timeline

    profile = Profile.load(arguments.profile)
    if arguments.curve:
        profile.require("gesture")
    if wake := arguments.wake_gesture:
        if arguments.no_drone:
            raise HeedError("--wake-gesture: the lock acts on the drone. Leave out --no-drone.")
        if wake not in (known := profile.require("gesture").commands):
            raise HeedError(f"--wake-gesture: {profile.folder} has no {wake!r}. {suggestion(wake, known)}")
    if picture := arguments.occlusion:
        occlusion.check_request(profile, picture)
        refuse_to_overwrite(picture, arguments.force)
    recordings = [read(path, arguments) for path in arguments.recordings]
    takes = []
    for recording in recordings:
        with threadpool_limits(1):  # as in the nodes
            takes.append((timeline(profile, recording), recording.labels))
        if not score(takes[-1:]):
            raise HeedError(
                f"{recording.source}: has no labels for what {profile.folder} decides on it. "
                "Add a labels.csv, or name a table with --labels."
            )
    if picture:
        with staged(picture, force=arguments.force) as stage:
            occlusion.draw(occlusion.occlusion_maps(profile, recordings), stage)
        print(f"Wrote {picture}", file=sys.stderr)
    scores = score(takes)
    with threadpool_limits(1):
        drone = {} if arguments.no_drone else consequences(profile, recordings, wake)
        curve = _curve.curve(profile, recordings) if arguments.curve else []
    if arguments.json:
        print(
            json.dumps(scores | {name: part for name, part in (("drone", drone), ("curve", curve)) if part})
        )
    else:
        print(
            describe(scores), *_in_words(drone), *(["", *_curve.in_words(curve)] if curve else []), sep="\n"
        )
    return 0


def _in_words(drone: Mapping[str, float | None]) -> list[str]:
    from intent_classifiers.evaluation.text import aligned

    if not (known := [name for name in _DRONE if drone.get(name) is not None]):
        return []
    lines = aligned([[name, format(drone[name], _DRONE[name][0])] for name in known])
    meant = (f"{line}  {_DRONE[name][1]}".rstrip() for line, name in zip(lines, known, strict=True))
    return ["", "The simulated drone:", *meant]
