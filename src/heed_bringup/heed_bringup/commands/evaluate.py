"""Score a profile against labelled recordings that it was not trained on.

It scores the decisions of `heed predict`, pooled over the recordings: gestures with a confusion matrix,
distraction, concentration and movement events, wherever both the profile and the labels have them.
"""

import argparse
import json
import sys
from pathlib import Path

from heed_bringup.reading import add_reading_arguments, read
from heed_node.errors import HeedError
from heed_node.files import refuse_to_overwrite, staged

EXAMPLE = "heed evaluate me tuesday wednesday --json"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("profile", type=Path, metavar="PROFILE", help="a folder made by `heed train`")
    parser.add_argument("recordings", nargs="+", type=Path, metavar="RECORDING", help="labelled recordings")
    parser.add_argument("--json", action="store_true", help="print the scores as JSON")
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

    from intent_classifiers.evaluation import occlusion
    from intent_classifiers.evaluation.scores import score
    from intent_classifiers.evaluation.text import describe
    from intent_classifiers.profile import Profile
    from intent_classifiers.timeline import timeline

    profile = Profile.load(arguments.profile)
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
    print(json.dumps(scores) if arguments.json else describe(scores))
    return 0
