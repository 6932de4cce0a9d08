"""Write one HTML page that shows what happened in a recording, and why, and print its summary.

The page has a timeline of signals, gestures, distraction and commands, every hover with its reason,
the flight path and the sensors' health. It fetches nothing, and only you can read the file.
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from heed_bringup._accounts import check_page
from heed_bringup.reading import add_reading_arguments

if TYPE_CHECKING:
    from heed_recordings.report.decisions import Decisions
    from intent_classifiers.profile import Profile
    from signal_sync.streams import Recording

EXAMPLE = "heed report flight.bag --out flight.html"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recording", type=Path, metavar="RECORDING", help="a bag, folder or exported file")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.html", help="the page to write")
    parser.add_argument("--profile", help="also show what this pilot or profile folder decides afresh")
    parser.add_argument("--course", type=Path, metavar="FILE", help="measure the flight against this course")
    parser.add_argument("--force", action="store_true", help="replace an existing page")
    add_reading_arguments(parser, labels=True)


def run(arguments: argparse.Namespace) -> int:
    from heed_recordings.course import read_course
    from heed_recordings.report.flight import read_flight
    from heed_recordings.report.page import write_report

    check_page(arguments.out, arguments.force)
    course = read_course(arguments.course) if arguments.course else None
    profile = _load(arguments.profile) if arguments.profile else None
    flight = read_flight(
        arguments.recording,
        labels=arguments.labels or True,
        emg_topic=arguments.emg_topic,
        imu_topic=arguments.imu_topic,
    )
    afresh = _decide(profile, flight.recording) if profile else None
    summary = write_report(flight, arguments.out, afresh=afresh, course=course, force=arguments.force)
    for sentence in summary:
        print("".join(filter(str.isprintable, sentence)))  # a bag must not steer the terminal
    return 0


def _load(name: str) -> "Profile":
    from heed_cockpit.pilots import resolve_profile
    from intent_classifiers.profile import Profile

    return Profile.load(resolve_profile(name))


def _decide(profile: "Profile", recording: "Recording") -> "Decisions":
    from threadpoolctl import threadpool_limits

    from heed_recordings.report.decisions import from_timeline
    from intent_classifiers.timeline import timeline

    with threadpool_limits(1):  # as in the nodes
        return from_timeline(timeline(profile, recording))
