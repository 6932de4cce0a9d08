"""The latency and soak benchmarks, in short."""

import itertools
import json
import os
import subprocess
import sys
from dataclasses import replace

import pytest

from heed_bringup.bench import latency, soak
from heed_bringup.bench.faults.clock import SettableClock
from heed_bringup.bench.latency.script import Change, latencies
from heed_bringup.drone_log import Datagram
from heed_node.testing.waiting import undisturbed

TICKING_NODE = """
from heed_node.node import HeedNode, run

def ticking():
    node = HeedNode("ticking")
    node.create_timer(0.05, lambda: print(node.now(), flush=True))
    return node

run(ticking)
"""


@pytest.mark.graph
@pytest.mark.rig
def test_latency_is_measured_beside_the_floor(start_heed):
    stdout, stderr = undisturbed(
        lambda: start_heed("bench", "latency", "--seconds", 5, "--json").communicate(),
        disturbed=lambda printed: "less busy machine" in printed[1] or "would not fly" in printed[1],
    )
    assert stdout, stderr
    figures = json.loads(stdout)
    assert 0 < figures["p50_ms"] <= figures["p99_ms"]
    assert 0 < figures["floor_p50_ms"] <= figures["floor_p99_ms"]
    assert figures["voting_ms"] >= 2 * figures["window_ms"] - 0.1  # it takes a second window to confirm
    assert figures["cpu_percent"] > 0 < figures["rss_mb"]
    assert f"{figures['floor_p99_ms']:.2f}" in latency.table(figures | {"cockpit": figures})


@pytest.mark.graph
@pytest.mark.rig
def test_a_short_soak_flies_and_counts(start_heed):
    stdout, stderr = undisturbed(
        lambda: start_heed("bench", "soak", "--minutes", 0.1, "--json").communicate(),
        disturbed=lambda printed: "(load " in printed[1],  # as it reports each fault of the classifier
    )
    assert stdout, stderr
    figures = json.loads(stdout)
    assert (figures["windows"] >= 76, figures["windows_lost"]) == (True, 0)
    assert figures["gestures_obeyed"] > 0
    assert figures["rss_mb"] == pytest.approx(
        sum(node["rss_mb"] for node in figures["nodes"].values()), abs=1
    )


@pytest.mark.parametrize(
    "arguments", [("soak", "--minutes", "nan"), ("latency", "--seconds", "0"), ("faults", "no_such_case")]
)
def test_a_bad_argument_gets_one_line(run_heed, arguments):
    assert len(run_heed("bench", *arguments, status=2)[1].splitlines()) == 1


def test_a_change_is_timed_to_its_own_datagram_however_late():
    ahead, still = frozenset({"forward"}), frozenset()
    expected = [
        Change(time, wanted, 0, 0) for time, wanted in [(1, ahead), (2, still), (3, ahead), (4, still)]
    ]
    log = {0: "rc 0 0 0 0", 1.001: "rc 0 0 0 0", 1.25: "rc 0 40 0 0", 2.125: "rc 0 0 0 0", 4.5: "rc 0 0 0 0"}
    assert latencies(expected, [Datagram(*item) for item in log.items()]) == [0.25, 0.125]


AT_THE_LIMITS = {"p50_ms": 4, "p99_ms": 9, "floor_p50_ms": 2, "floor_p99_ms": 3, "timed": 8, "changes": 10}


@pytest.mark.parametrize(
    "worse",
    [
        {"p50_ms": 4.1},
        {"p99_ms": 9.1},
        {"cockpit_adds_ms": 2.0},
        {"timed": 7},
        {"cockpit": {"timed": 7, "changes": 10}},
    ],
)
def test_each_latency_limit_can_fail(worse):
    assert latency.passed(AT_THE_LIMITS)
    assert not latency.passed(AT_THE_LIMITS | worse)


def test_the_latency_table_names_the_margin_that_was_missed():
    figures = AT_THE_LIMITS | dict.fromkeys(
        ["window_ms", "burst_ms", "voting_ms", "cpu_percent", "rss_mb"], 1
    )
    assert "Missed" not in latency.table(figures)
    assert latency.table(figures | {"cockpit_adds_ms": 2}).endswith(
        "MB.\nMissed: under 2 ms added by the page."
    )


def test_a_missing_window_is_lost_and_a_doubled_one_does_not_hide_it():
    assert soak.count_windows([0.5, 1.0, 1.0000001, 2.0, 2.5], start=0.9, end=2.1, period=0.5) == (3, 1)


@pytest.mark.parametrize(
    "worse",
    [
        {"windows_lost": 1},
        {"gestures_obeyed": 0},
        {"cpu_percent": 50},
        {"rss_mb": 600},
        {"rss_growth_percent": 5},
    ],
)
def test_each_soak_limit_can_fail(worse):
    result = soak.Endurance(30, 23040, 0, 500, 500, 3, 49.0, 599.0, 4.9, nodes={})
    assert result.passed
    assert "0 of 23040 windows lost" in soak.table(result)
    assert not replace(result, **worse).passed


@pytest.mark.graph
def test_timers_go_on_when_the_computers_clock_is_set_back(spawn, tmp_path):
    clock = SettableClock(tmp_path)
    node = spawn(
        [sys.executable, "-c", TICKING_NODE], env=os.environ | clock.environment, stdout=subprocess.PIPE
    )
    before = float(node.stdout.readline())
    clock.jump(-3600)
    after = (tick for tick in map(float, node.stdout) if tick < before)
    assert len(list(itertools.islice(after, 5))) == 5
