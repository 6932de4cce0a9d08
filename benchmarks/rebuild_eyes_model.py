"""Learn the closed-eyes model that ships with Heed, and write it into the checkout.

Usage: ./heed run python benchmarks/rebuild_eyes_model.py DATA

DATA holds eyes/PERSON/{calibrate,test}. It prints what some headsets catch in people who were left out.
"""

import sys
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from heed_bringup.bench.accuracy.eyes import lessons_of
from heed_node.errors import HeedError
from intent_classifiers.distraction._eyes.shipped import FOLDER
from intent_classifiers.distraction._eyes.sites import layout_of
from signal_sync.streams import EPOC_CHANNELS

HEADSETS = (
    EPOC_CHANNELS,
    ("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2"),
    ("AF3", "AF4", "O1", "O2"),
    ("AF3", "AF4", "T7", "T8", "Pz"),
    ("AF7", "AF8", "TP9", "TP10"),
    ("AF3", "AF4", "F3", "F4"),
    tuple(f"ch{number}" for number in range(1, 15)),
)

if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        with threadpool_limits(1):
            model = lessons_of(Path(sys.argv[1], "eyes")).model()
        model.write(FOLDER.resolve())
    except HeedError as error:
        sys.exit(str(error))
    for names in HEADSETS:
        print(f"{model.facts.caught[layout_of(names, np.ones(len(names), bool)).code]:4.0%}", *names)
