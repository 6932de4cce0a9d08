"""Train the default event model on a made-up grasp-and-lift series of full size, and score it on another.

Usage: ./heed run python benchmarks/grasp_and_lift.py
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean

from intent_classifiers.testing.grasp_series import write_series

SECONDS = {"shuffled": 120, "planted": 500}  # 500 s are 250,000 rows
TEST_S = 120
HEED = (sys.executable, "-c", "import sys; from heed_bringup.cli import main; sys.exit(main())")


def measured(name: str, *command: object) -> None:
    started = time.monotonic()
    process = subprocess.Popen([*map(str, command)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{name} failed.")
    elapsed, busy = time.monotonic() - started, usage.ru_utime + usage.ru_stime
    print(f"{name}: {elapsed:.1f} s, {busy:.1f} s of processor time, {usage.ru_maxrss / 1024:.0f} MB")


def written(folder: Path, number: int, seconds: float, shuffled: bool) -> Path:
    """In another process, since a child's peak memory starts from its parent's."""
    with ProcessPoolExecutor(1) as worker:
        return worker.submit(write_series, folder, number, seconds, shuffled).result()


def main(folder: Path) -> None:
    test = written(folder, 1, TEST_S, shuffled=False)
    for number, (kind, seconds) in enumerate(SECONDS.items(), 2):
        series, profile = written(folder, number, seconds, kind == "shuffled"), folder / kind
        measured(f"{kind}, training", *HEED, "train", series, "--event-model", "default", "--out", profile)
        events = json.loads(subprocess.check_output([*HEED, "evaluate", profile, test, "--json"]))["events"]
        aucs = [figures["auc"] for figures in events.values()]
        print(f"{kind}, AUC: {fmean(aucs):.3f}, from {min(aucs):.3f} to {max(aucs):.3f}")
    reading = f"import numpy; numpy.loadtxt({str(series)!r}, delimiter=',', skiprows=1, usecols=range(1, 33))"
    measured("baseline, NumPy reading the data file", sys.executable, "-c", reading)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
