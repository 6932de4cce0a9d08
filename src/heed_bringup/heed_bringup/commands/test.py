"""Run the linter, the type checker and every test. With arguments, run only pytest, on those."""

import argparse
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from heed_bringup.node_spec import ONE_THREAD
from heed_node.errors import HeedError

EXAMPLE = "heed test src/flight_supervisor -k distracted"
# One worker flies the whole rigs in turn, and the others fill two cores. More would starve the rigs.
PARALLEL = ("--numprocesses", "3", "--dist", "loadgroup", "--no-loadscope-reorder")
# The only ones loaded: each worker would spend seconds on rewriting the assertions of the others.
PLUGINS = ("-p", "xdist", "-p", "timeout")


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
        "ruff check": ["ruff", "check", "."],
        "ruff format": ["ruff", "format", "--check", "."],
        "mypy": ["mypy", *sorted(packages), "bootstrap", "benchmarks"],
    }

    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"

    def call(command: list[str], **options: Any) -> subprocess.CompletedProcess:
        return subprocess.run([sys.executable, "-m", *command], cwd=checkout, text=True, **options)

    # Where Python is told to keep no bytecode, each of the tests' hundreds of processes would compile it.
    results = {"compile": call(["compileall", "-q", *packages])}
    with ThreadPoolExecutor(1) as beside:
        checked = beside.map(partial(call, stdout=subprocess.PIPE, stderr=subprocess.STDOUT), checks.values())
        results["pytest"] = call(["pytest", "--quiet", *PLUGINS, *PARALLEL])
        results |= zip(checks, checked, strict=True)
    print("".join(result.stdout or "" for result in results.values()), end="", flush=True)
    if failed := [name for name, result in results.items() if result.returncode]:
        print(f"heed: failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0
