"""How long the armband's radio holds samples back, from a log whose first column is arrival times."""

import argparse
from pathlib import Path

import numpy as np

from signal_sync.clock import SampleClock

EMG_RATE = 200.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path, help="A headerless CSV file with a row for each EMG sample.")
    arrivals = np.loadtxt(parser.parse_args().log, delimiter=",", usecols=0)
    clock = SampleClock(EMG_RATE)
    ages = 1000 * np.array([arrival - clock.stamp(arrival)[0] for arrival in arrivals])
    print(
        f"Age of {len(ages)} samples on arrival: median {np.median(ages):.0f} ms, "
        f"99th percentile {np.percentile(ages, 99):.0f} ms."
    )


if __name__ == "__main__":
    main()
