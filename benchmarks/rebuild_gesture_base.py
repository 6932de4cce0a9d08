"""Learn the base model of gestures that ships with Heed, and write it into the checkout.

Usage: ./heed run python benchmarks/rebuild_gesture_base.py DATA

DATA holds the sets pretrain, motions and signs, whose licences allow it. No other set may be added.
"""

import sys
from pathlib import Path

from heed_node.errors import HeedError
from heed_recordings.sources import read_recording
from intent_classifiers.gesture.default import _base, _templates
from intent_classifiers.gesture.default.repetitions import cut, located
from intent_classifiers.gesture.default.training import _floor
from signal_sync.window import WindowShape

# Only the signs are made in motion, as flicks are, and few people made them.
WEIGHTS = {"pretrain/p*": 1, "motions/p*": 1, "signs/p*/calibrate": 4}
CREDIT = (
    "Learnt from aljazfrancic/myo-readings-dataset (MIT), Kanoga et al.'s Suguru55/SS-STM_for_MyoDatasets "
    "(Apache-2.0) and noemiko/myo-sign-language (MIT)."
)


def spreads(path: Path) -> _base.Spreads:
    recording = read_recording(path)
    repetitions = cut(recording, WindowShape(), [label.name for label in recording.labels], with_imu=False)
    floor = _floor(repetitions)
    return _templates.spreads_of(_templates.phases(located(repetitions, floor), floor))


def main(data: Path) -> None:
    found = {pattern: sorted(data.glob(pattern)) for pattern in WEIGHTS}
    for pattern in (pattern for pattern, paths in found.items() if not paths):
        raise HeedError(f"{data / pattern}: is missing.")
    weights = {path: WEIGHTS[pattern] for pattern, paths in found.items() for path in paths}
    _base.write([*map(spreads, weights)], [*weights.values()], CREDIT, _base.FILE.resolve())
    print(f"Wrote {_base.FILE.resolve()}, from {len(weights)} people")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        main(Path(sys.argv[1]))
    except HeedError as error:
        sys.exit(str(error))
