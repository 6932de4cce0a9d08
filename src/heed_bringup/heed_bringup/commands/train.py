"""Build a profile from whatever streams and labels the recordings hold.

It ends with scores on repetitions that were held out of training.
"""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from heed_bringup.reading import add_reading_arguments, read
from intent_classifiers.models import DEFAULT, DISTRACTION_MODELS, EVENT_MODELS, GESTURE_MODELS

if TYPE_CHECKING:
    from intent_classifiers.part import Progress

EXAMPLE = "heed train monday --out me && heed train tuesday --from me --out me-tuesday"
MODEL_SUFFIX = "_model"  # an argument stored as PART_model chooses that part's model
MAX_SEED = 2**32 - 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recordings", nargs="+", type=Path, metavar="RECORDING", help="labelled recordings")
    parser.add_argument("--out", required=True, type=Path, metavar="PROFILE", help="the folder to write")
    parser.add_argument(
        "--from", dest="base", type=Path, metavar="PROFILE", help="adapt this one, as for a band put on again"
    )
    parser.add_argument("--gesture-model", choices=GESTURE_MODELS, help="default: that of --from, or default")
    parser.add_argument("--distraction-model", choices=DISTRACTION_MODELS, help="likewise")
    parser.add_argument(
        "--event-model", dest="events_model", choices=EVENT_MODELS, help="also learn every label from the EEG"
    )
    parser.add_argument(
        "--task-change",
        dest="task_change_model",
        action="store_const",
        const=DEFAULT,
        help="also set up the EEG's warning of a change of task",
    )
    parser.add_argument(
        "--epochs",
        type=epochs,
        metavar="N",
        help="only for the models that PyTorch trains, and mlp; default: each one's own",
    )
    parser.add_argument(
        "--false-per-hour",
        type=_budget,
        metavar="N",
        help="false commands an hour of other arm use to aim for; fewer costs gestures; default: 10",
    )
    parser.add_argument("--seed", type=seed, default=0, help="the same seed gives the same profile")
    parser.add_argument("--force", action="store_true", help="replace the profile at --out")
    add_reading_arguments(parser, labels=True)


def seed(text: str) -> int:
    if not 0 <= int(text) <= MAX_SEED:
        raise argparse.ArgumentTypeError(f"must be from 0 to {MAX_SEED}")
    return int(text)


def epochs(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("the epochs must be a whole number, from 1")
    return int(text)


def _budget(text: str) -> float:
    if not 0.1 <= float(text) <= 1000:
        raise argparse.ArgumentTypeError("must be from 0.1 to 1000")
    return float(text)


def run(arguments: argparse.Namespace) -> int:
    from intent_classifiers.profile import Profile, check_destination
    from intent_classifiers.training import train_profile

    check_destination(arguments.out, arguments.force)
    base = Profile.load(arguments.base) if arguments.base else None
    recordings = [read(path, arguments) for path in arguments.recordings]
    models = {
        key.removesuffix(MODEL_SUFFIX): name
        for key, name in vars(arguments).items()
        if key.endswith(MODEL_SUFFIX) and name
    }
    with _progress_bar() as progress:
        profile = train_profile(
            recordings,
            arguments.out,
            base=base,
            models=models,
            epochs=arguments.epochs,
            false_per_hour=arguments.false_per_hour,
            seed=arguments.seed,
            force=arguments.force,
            progress=progress,
        )
    for name, section in profile.manifest.sections.items():
        kept = base is not None and base.manifest.sections.get(name) == section
        print(f"{name} (unchanged):" if kept else f"{name}:")
        for finding in section.findings:
            print(f"  {finding}")
    print(f"Wrote {profile.folder}")
    return 0


@contextmanager
def _progress_bar() -> Iterator["Progress"]:
    """A bar on a terminal, and a line for each stage in a log."""
    from rich.console import Console
    from rich.progress import Progress as Bar

    stages: set[str] = set()
    with Bar(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task("", total=1.0)

        def show(doing: str, share: float) -> None:
            bar.update(task, description=doing, completed=share)
            if bar.disable and doing not in stages:
                stages.add(doing)
                print(f"{share:4.0%} {doing}", file=sys.stderr)

        yield show
