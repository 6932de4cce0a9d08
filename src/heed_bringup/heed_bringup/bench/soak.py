"""Fly for a long time, counting lost windows, memory and CPU from sync to bridge.

The simulated pilot makes every movement in turn, with a distraction in each round. When the battery is
spent, the simulator is replaced and the flight goes on. A window is lost if no sound decision on it was
published. Figures start after the first minute, or after the first third of a run under three.

The exit status is 1 if a window was lost, memory grew by 5%, or the graph took half a core or 600 MB.
"""

import argparse
import dataclasses
import itertools
import json
import math
import os
import sys
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from heed_bringup.rig import Rig
from heed_node.errors import HeedError
from heed_node.vocabulary import DISTRACTED, MOVEMENTS

if TYPE_CHECKING:
    from heed_bringup.bench.testbed import Testbed

EXAMPLE = "heed bench soak --minutes 5 --json"
SHORTEST_MINUTES = 0.1
WARM_UP_S = 60.0
GESTURE_S, PAUSE_S, DISTRACTION_S = 1.5, 1.3, 3.0
LAST_WINDOWS_S = 1.0  # for those still on their way at the end
MOST_GROWTH_PERCENT, MOST_CPU_PERCENT, MOST_RSS_MB = 5.0, 50.0, 600.0


@dataclass(frozen=True)
class Endurance:
    minutes: float
    windows: int
    windows_lost: int
    gestures: int
    gestures_obeyed: int
    batteries: int
    cpu_percent: float
    rss_mb: float
    rss_growth_percent: float
    nodes: dict[str, dict[str, float]]

    @property
    def passed(self) -> bool:
        return (
            self.gestures_obeyed > 0
            and self.windows_lost == 0
            and self.rss_growth_percent < MOST_GROWTH_PERCENT
            and self.cpu_percent < MOST_CPU_PERCENT
            and self.rss_mb < MOST_RSS_MB
        )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--minutes", type=float, default=30.0, help="How long to fly (default: 30).")
    parser.add_argument("--json", action="store_true", help="Print the figures as JSON.")


def run(arguments: argparse.Namespace) -> int:
    if not SHORTEST_MINUTES <= arguments.minutes < math.inf:
        raise HeedError(f"--minutes must be {SHORTEST_MINUTES} or more, not {arguments.minutes}.")
    result = _soak(arguments.minutes)
    figures = {**dataclasses.asdict(result), "passed": result.passed}
    print(json.dumps(figures) if arguments.json else table(result))
    return 0 if result.passed else 1


def table(result: Endurance) -> str:
    total = {name: getattr(result, name) for name in ("cpu_percent", "rss_mb", "rss_growth_percent")}
    return "\n".join(
        [
            f"{result.minutes:g} minutes: {result.windows_lost} of {result.windows} windows lost, "
            f"{result.gestures_obeyed} of {result.gestures} gestures obeyed.",
            f"{'node':<22}    CPU   memory  growth",
            *(
                "{:<22} {cpu_percent:>5.1f}% {rss_mb:>5.0f} MB {rss_growth_percent:>6.1f}%".format(
                    name, **use
                )
                for name, use in {**result.nodes, "all": total}.items()
            ),
        ]
    )


def count_windows(judged: Iterable[float], start: float, end: float, period: float) -> tuple[int, int]:
    """How many windows end in the span, and how many of those are not among the judged."""
    due = set(range(math.ceil(start / period), math.floor(end / period) + 1))
    return len(due), len(due - {round(stamp / period) for stamp in judged})


def _soak(minutes: float) -> Endurance:
    from gesture_msgs.msg import Gesture

    from heed_bringup.bench.testbed import testbed
    from heed_bringup.bench.usage import CORE_NODES, Usage
    from heed_node.stamps import to_seconds
    from signal_sync.window import WindowShape

    judged: list[float] = []

    def on_gesture(gesture: Gesture) -> None:
        if not gesture.fault:
            judged.append(to_seconds(gesture.header.stamp))
        elif judged:
            print(f"{time.strftime('%X')} {gesture.fault} (load {os.getloadavg()[0]:.1f})", file=sys.stderr)

    with testbed(Rig(cockpit=False)) as bed:
        bed.probe.watch(Gesture, "intent/gesture", on_gesture)
        bed.start(*bed.specs)
        bed.take_off()
        started, pilot = time.time(), _Routine(bed)
        pilot.fly_until(started + min(WARM_UP_S, 60 * minutes / 3))
        usage = Usage({name: bed.process(name).pid for name in CORE_NODES})
        before = usage.rss_mb()
        pilot.fly_until(started + 60 * minutes)
        ended, cpu, after = time.time(), usage.cpu_percent(), usage.rss_mb()
        bed.wait(LAST_WINDOWS_S)
        period = WindowShape(**bed.specs["signal_sync"].parameters).period  # type: ignore[arg-type]

    def figures(names: Iterable[str]) -> dict[str, float]:
        percent, first, last = (sum(each[name] for name in names) for each in (cpu, before, after))
        growth = 100 * (last / first - 1)
        return {
            "cpu_percent": round(percent, 1),
            "rss_mb": round(last, 1),
            "rss_growth_percent": round(growth, 2),
        }

    windows, lost = count_windows(judged, started, ended, period)
    return Endurance(
        minutes,
        windows,
        lost,
        len(pilot.obeyed),
        sum(pilot.obeyed),
        pilot.batteries,
        **figures(CORE_NODES),
        nodes={name: figures([name]) for name in CORE_NODES},
    )


class _Routine:
    def __init__(self, bed: "Testbed") -> None:
        self.obeyed: list[bool] = []
        self.batteries = 1
        self._bed = bed
        self._labels: Iterator[str] = itertools.cycle([*MOVEMENTS, DISTRACTED])

    def fly_until(self, end: float) -> None:
        while time.time() < end:
            self._stay_airborne()
            self._perform(next(self._labels))

    def _stay_airborne(self) -> None:
        bed = self._bed
        if bed.state and bed.state.reason == "battery_low":
            print("Changing the battery.", file=sys.stderr, flush=True)
            bed.stop("tello_sim")
            bed.start("tello_sim")
            self.batteries += 1
        bed.take_off()

    def _perform(self, label: str) -> None:
        bed = self._bed
        if label == DISTRACTED:
            bed.cue(label, DISTRACTION_S)
            bed.wait(DISTRACTION_S + PAUSE_S)
            return
        done = time.monotonic() + GESTURE_S + PAUSE_S
        bed.cue(label, GESTURE_S)
        self.obeyed.append(bed.wait(GESTURE_S, until=lambda: bed.state.command == label))
        bed.wait(done - time.monotonic())
