"""Print the decisions that a profile makes on a recording, as CSV. Labels are not read.

These are the decisions that the graph makes on the same signals. The columns are
  time         seconds on the recording's clock, of the newest sample used
  gesture      after voting and rejection; empty without an armband
  distracted   0 or 1; empty without a headset
  distraction  from 0 to 1, growing with distraction; empty without a headset
and then those of the profile's other parts.
"""

import argparse
import sys
from pathlib import Path

from heed_bringup.reading import add_reading_arguments, read

EXAMPLE = "heed predict me flight.bag > timeline.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("profile", type=Path, metavar="PROFILE", help="a folder made by `heed train`")
    parser.add_argument("recording", type=Path, metavar="RECORDING", help="a folder, bag or exported file")
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from threadpoolctl import threadpool_limits

    from intent_classifiers.profile import Profile
    from intent_classifiers.timeline import timeline, write_csv

    profile = Profile.load(arguments.profile)
    recording = read(arguments.recording, arguments, labels=False)
    with threadpool_limits(1):  # as in the nodes
        write_csv(timeline(profile, recording), sys.stdout)
    return 0
