"""Fields of a rig as command-line flags."""

import argparse
from collections.abc import Iterable

from heed_bringup.rig import FIELDS, REAL, SIM, Rig, changed

COMMON_FLAGS = ("record_video", "cockpit", "rviz", "rqt", "namespace", "params_file")


def add_rig_arguments(parser: argparse.ArgumentParser, defaults: Rig, names: Iterable[str]) -> None:
    for name in names:
        flag, default, about = f"--{name.replace('_', '-')}", getattr(defaults, name), FIELDS[name].metadata
        if isinstance(default, bool):
            action = argparse.BooleanOptionalAction if default else "store_true"
            parser.add_argument(flag, action=action, default=default, help=about["description"])
        elif choices := about["choices"]:
            parser.add_argument(
                flag,
                type=lambda text: text.replace("-", "_"),
                choices=choices,
                metavar="|".join(choices).replace("_", "-"),
                default=default,
                help=f"{about['description']} (default: {default})",
            )
        elif name == "eye":
            usual = f"(default: {default}, or sim with --armband sim)"
            parser.add_argument(flag, default=argparse.SUPPRESS, help=f"{about['description']} {usual}")
        else:
            parser.add_argument(flag, type=type(default), default=default, help=about["description"])


def add_record_arguments(parser: argparse.ArgumentParser, defaults: Rig) -> None:
    parser.add_argument(
        "--record", metavar="DIR", default=defaults.record, help="Record a bag in this new folder."
    )
    if defaults.record == "true":
        parser.add_argument(
            "--no-record", dest="record", action="store_const", const="false", help="Record nothing."
        )


def rig_from(arguments: argparse.Namespace, defaults: Rig) -> Rig:
    chosen = {name: value for name, value in vars(arguments).items() if name in FIELDS}
    if chosen.get("armband") == SIM and chosen.get("headset") != REAL:
        chosen.setdefault("eye", SIM)  # so the same flags do without devices in every mode
    return changed(defaults, chosen, "options")
