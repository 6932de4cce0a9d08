"""Run the linter, the type checker and every test. With arguments, run only pytest, on those."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from heed_bringup.node_spec import ONE_THREAD
from heed_node.errors import HeedError

EXAMPLE = "heed test src/flight_supervisor -k distracted"
# Tests of single nodes mostly wait. More workers would starve them on two cores.
PARALLEL = ("--numprocesses", "3", "--dist", "loadgroup", "--no-loadscope-reorder")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("pytest", nargs=argparse.REMAINDER, help="a path to test, then any pytest options")


def run(arguments: argparse.Namespace) -> int:
    if "HEED_CHECKOUT" not in os.environ:
        raise HeedError("the tests live with the sources. Run ./heed test in a checkout, or `colcon test`.")
    checkout = Path(os.environ["HEED_CHECKOUT"])
    os.environ.update(ONE_THREAD)
    if arguments.pytest:
        return subprocess.call([sys.executable, "-m", "pytest", *arguments.pytest])
    packages = [
        f"src/{manifest.parent.name}/{manifest.parent.name}" for manifest in checkout.glob("src/*/setup.py")
    ]
    checks = {
        # Where Python is told to keep no bytecode, each of the tests' hundreds of processes would compile it.
        "compile": ["compileall", "-q", *packages],
        "ruff check": ["ruff", "check", "."],
        "ruff format": ["ruff", "format", "--check", "."],
        "mypy": ["mypy", *sorted(packages), "bootstrap", "benchmarks"],
        "pytest": ["pytest", "--quiet", "-m", "not rig", *PARALLEL],
        # A rig takes a core, or most of two on a slow machine, and a starved one rightly refuses to fly.
        "pytest -m rig": ["pytest", "--quiet", "-m", "rig"],
    }
    failed = [
        name
        for name, command in checks.items()
        if subprocess.call([sys.executable, "-m", *command], cwd=checkout)
    ]
    if failed:
        print(f"heed: failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0
