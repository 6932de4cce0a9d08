"""Time and memory of `heed convert` and `heed predict` on an hour of signals, beside six minutes.

./heed run python benchmarks/long_recording.py
"""

import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from heed_recordings.folder import write_folder
from heed_sim.pilot import calibration_recording
from signal_sync.streams import Recording, Stream

SHORT_MINUTES, LONG_MINUTES = 6, 60
MOST_RATIO, MOST_MEGABYTES = 12, 1000
HEED = [sys.executable, "-c", "from heed_bringup.cli import main; raise SystemExit(main())"]
# Linux counts a child's peak from its parent's size, so the parent is this small process instead.
METER = (
    "import resource, subprocess, sys; "
    "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
    "used = resource.getrusage(resource.RUSAGE_CHILDREN); "
    "print(used.ru_utime + used.ru_stime, used.ru_maxrss)"
)


def repeated(stream: Stream, minutes: int) -> Stream:
    samples = np.arange(round(minutes * 60 * stream.rate))
    return replace(stream, times=samples / stream.rate, values=stream.values[samples % len(stream)])


def heed(*arguments: object) -> tuple[float, float]:
    """Run a command, and return its CPU seconds and peak megabytes."""
    command = [sys.executable, "-c", METER, *HEED, *map(str, arguments)]
    seconds, kilobytes = subprocess.check_output(command).split()
    return float(seconds), int(kilobytes) * 1024 / 1e6


def measure(take: Recording, minutes: int, scratch: Path) -> dict[str, tuple[float, float]]:
    folder, bag, back = (scratch / f"{minutes}{suffix}" for suffix in ("", ".bag", "-back"))
    write_folder(
        Recording({name: repeated(stream, minutes) for name, stream in take.streams.items()}), folder
    )
    return {
        "convert to a bag": heed("convert", folder, bag),
        "convert to a folder": heed("convert", bag, back),
        "predict": heed("predict", scratch / "profile", folder),
    }


def main() -> int:
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    take = calibration_recording()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        write_folder(take, scratch / "calibration")
        heed("train", scratch / "calibration", "--out", scratch / "profile")
        short, long = measure(take, SHORT_MINUTES, scratch), measure(take, LONG_MINUTES, scratch)
    print(f"| Step | {SHORT_MINUTES} min, CPU s | {LONG_MINUTES} min, CPU s | Ratio | Peak, MB |")
    print("|---|---|---|---|---|")
    within_limits = True
    for step, (seconds, megabytes) in long.items():
        ratio = seconds / short[step][0]
        print(f"| {step} | {short[step][0]:.1f} | {seconds:.1f} | {ratio:.1f} | {megabytes:.0f} |")
        within_limits &= ratio <= MOST_RATIO and megabytes < MOST_MEGABYTES
    return 0 if within_limits else 1


if __name__ == "__main__":
    sys.exit(main())
