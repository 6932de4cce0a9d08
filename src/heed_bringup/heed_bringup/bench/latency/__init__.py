"""Time the graph from a sample to the drone's datagram, beside empty relay nodes.

The benchmark publishes a simulated pilot's samples as the drivers would. Whenever a window changes the
command, it takes the time from publishing the sample that completed that window to the simulator's
logging of the new `rc`. Between windows, a message goes through four plain rclpy nodes that pass on
messages of the same types, and on to the same simulator: that is the floor.

The exit status is 1 if the median is over 2 times the floor's, the 99th percentile over 3 times, an
open page adds 2 ms, or the drone missed over a fifth of the changes.
"""

import argparse
import json
import math
from collections.abc import Mapping
from typing import Any

from heed_node.errors import HeedError

EXAMPLE = "heed bench latency --cockpit --json"
SHORTEST_S, LONGEST_S = 5.0, 300.0  # one battery lasts for twice the longest
MOST_P50_RATIO, MOST_P99_RATIO, MOST_COCKPIT_MS = 2.0, 3.0, 2.0
FEWEST_TIMED = 0.8  # of the changes; with fewer, the slow ones may be what is missing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seconds", type=float, default=120.0, help="How long to measure (default: 120).")
    parser.add_argument(
        "--cockpit",
        action="store_true",
        help="Then measure for as long again with the page open in headless Chromium, video included.",
    )
    parser.add_argument("--json", action="store_true", help="Print the figures as JSON.")


def run(arguments: argparse.Namespace) -> int:
    if not SHORTEST_S <= arguments.seconds <= LONGEST_S:
        raise HeedError(f"--seconds must be from {SHORTEST_S:g} to {LONGEST_S:g}, not {arguments.seconds}.")
    from heed_bringup.bench.latency.measuring import measure

    figures = measure(arguments.seconds, arguments.cockpit)
    figures["passed"] = passed(figures)
    print(json.dumps(figures) if arguments.json else table(figures))
    return 0 if figures["passed"] else 1


def passed(figures: Mapping[str, Any]) -> bool:
    return not missed(figures)


def missed(figures: Mapping[str, Any]) -> list[str]:
    spells = (figures, figures.get("cockpit", figures))
    margins = {
        f"{FEWEST_TIMED:.0%} of the changes timed": all(
            spell["timed"] >= FEWEST_TIMED * spell["changes"] for spell in spells
        ),
        f"a median within {MOST_P50_RATIO:g} times the floor's": (
            figures["p50_ms"] <= MOST_P50_RATIO * figures["floor_p50_ms"]
        ),
        f"a 99th percentile within {MOST_P99_RATIO:g} times the floor's": (
            figures["p99_ms"] <= MOST_P99_RATIO * figures["floor_p99_ms"]
        ),
        f"under {MOST_COCKPIT_MS:g} ms added by the page": (
            figures.get("cockpit_adds_ms", -math.inf) < MOST_COCKPIT_MS
        ),
    }
    return [margin for margin, met in margins.items() if not met]


def table(figures: Mapping[str, Any]) -> str:
    timings = (
        "{0:<14} {p50_ms:>6.2f} {p99_ms:>6.2f} {floor_p50_ms:>13.2f} {floor_p99_ms:>6.2f}"
        " {timed:>6} of {changes}"
    )
    lines = [
        "ms             median    p99  floor median    p99  changes timed",
        timings.format("Heed", **figures),
    ]
    if "cockpit" in figures:
        lines.append(timings.format("page open", **figures["cockpit"]))
    lines += [
        "Before that, on average: windows add {window_ms:.0f} ms, bursts {burst_ms:.0f} ms and voting "
        "{voting_ms:.0f} ms.".format_map(figures),
        "From sync to bridge: {cpu_percent:.0f}% of one core, {rss_mb:.0f} MB.".format_map(figures),
        *(f"Missed: {margin}." for margin in missed(figures)),
    ]
    return "\n".join(lines)
