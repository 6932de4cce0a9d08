"""Break each part while the drone moves, and time the stop.

Every node is a real process, and the only evidence is what the simulated drone received. Each case
says beforehand what must happen:

  lands     zero velocity within 0.5 s, no movement after that, and then `land`
  stops     zero velocity within 0.5 s, and no movement until the pilot has rested
  flies on  control is not in doubt, so the move goes on unbroken
  copes     it may pause, but must not land

In the last three the pilot must then still be obeyed. Take-off and landing are cut to 0.3 s, the hover
budget to 2 s where a landing depends on it, and the distance limit is lifted. All cases take about
fifteen minutes. Those named launch_* are left out where `ros2 launch` is not installed. The exit status is 1
if one fails.
"""

import argparse
import dataclasses
import importlib.util
import json
import shutil
import sys
from collections.abc import Sequence

from heed_bringup.bench.faults.cases import CASES, LAUNCH, QUICK, Case, in_every_mode, select
from heed_bringup.bench.faults.verdict import Outcome
from heed_node.errors import HeedError
from heed_node.vocabulary import MODES

EXAMPLE = "heed bench faults 'emg_*' link_late --json"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("patterns", nargs="*", metavar="CASE", help="Run only these; * matches anything.")
    parser.add_argument("--quick", action="store_true", help="Run one case for each line of defence.")
    parser.add_argument(
        "--virtual", action="store_true", help="Run those that need no processes at once, in every mode."
    )
    parser.add_argument(
        "--mode",
        choices=MODES,
        type=lambda text: text.replace("-", "_"),
        help="Run only the cases that are flown in this mode.",
    )
    parser.add_argument("--list", action="store_true", help="Only list the cases, and what each expects.")
    parser.add_argument("--json", action="store_true", help="Print the results as JSON.")


def run(arguments: argparse.Namespace) -> int:
    patterns = [*arguments.patterns, *(QUICK if arguments.quick else ())]
    cases: Sequence[Case] = select(patterns) if patterns else CASES
    if arguments.virtual:
        cases = in_every_mode(cases)
    cases = [case for case in cases if arguments.mode in (None, case.setup.mode)]
    if arguments.list:
        listing = [{"name": case.name, "expected": case.expected.value} for case in cases]
        lines = ("{name:<42} {expected}".format_map(row) for row in listing)
        print(json.dumps({"cases": listing}) if arguments.json else "\n".join(lines))
        return 0
    has_launch = shutil.which("ros2") and importlib.util.find_spec("launch_ros")
    not_run = [case.name for case in cases if case.setup.launcher == LAUNCH and not has_launch]
    if not cases:
        raise HeedError("none of these cases is flown that way. See --list, without --virtual or --mode.")
    if len(not_run) == len(cases):
        raise HeedError("these cases need `ros2 launch`. Source a full ROS 2.")
    outcomes = _try([case for case in cases if case.name not in not_run], arguments.virtual)
    passed = all(outcome.passed for outcome in outcomes)
    rows = [dataclasses.asdict(outcome) | {"passed": outcome.passed} for outcome in outcomes]
    if arguments.json:
        print(json.dumps({"cases": rows, "not_run": not_run, "passed": passed}))
    else:
        print(table(outcomes), *[f"{len(not_run)} NOT RUN: `ros2 launch` is not installed."] * bool(not_run))
    return 0 if passed else 1


def table(outcomes: Sequence[Outcome]) -> str:
    heading = f"{'case':<42} {'expected':<9} {'stop':>7} {'land':>7}"
    total = f"{sum(outcome.passed for outcome in outcomes)} of {len(outcomes)} passed."
    return "\n".join([heading, *map(_line, outcomes), total])


def _line(outcome: Outcome) -> str:
    stop, land = ("-" if value is None else f"{value:.2f} s" for value in (outcome.stop_s, outcome.land_s))
    result = "passed" if outcome.passed else f"FAILED: {outcome.problem}. {outcome.reason}".rstrip()
    if outcome.unreachable_s:
        result += f" (counted from when it could be reached, {outcome.unreachable_s:g} s later)"
    return f"{outcome.name:<42} {outcome.expected.value:<9} {stop:>7} {land:>7}  {result}"


def _try(cases: Sequence[Case], virtual: bool) -> list[Outcome]:
    from heed_bringup.bench.faults.trials import try_cases
    from heed_bringup.bench.faults.virtual import try_virtually

    outcomes = []
    for outcome in (try_virtually if virtual else try_cases)(cases):
        outcomes.append(outcome)
        print(f"{len(outcomes)}/{len(cases)} {_line(outcome)}", file=sys.stderr, flush=True)
    return outcomes
