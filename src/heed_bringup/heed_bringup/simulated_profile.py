"""The simulated pilot's profile: trained on first use, like anyone's, and then kept in the cache."""

import fcntl
import hashlib
import os
import sys
from pathlib import Path

import gaze_tracker
import heed_sim.pilot
import intent_classifiers
import signal_sync
from heed_cockpit.pilots import gaze_calibration
from heed_node.errors import HeedError


def simulated_profile() -> Path:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "heed" / "simulated-pilot"
    folder = cache / _fingerprint()
    try:
        cache.mkdir(parents=True, exist_ok=True)
        with folder.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not folder.exists():
                _train(folder)
    except OSError as error:
        raise HeedError(f"{cache}: {error.strerror}. Set XDG_CACHE_HOME to a folder of yours.") from error
    return folder


def _train(folder: Path) -> None:
    from heed_sim.pilot.eye import write_gaze_calibration
    from intent_classifiers.training import train_profile

    print("Calibrating the simulated pilot, once...", file=sys.stderr, flush=True)
    write_gaze_calibration(gaze_calibration(folder))
    train_profile([heed_sim.pilot.calibration_recording()], folder)


def _fingerprint() -> str:
    """Changes with any code that shapes the profile."""
    digest = hashlib.sha256()
    for package in (gaze_tracker, heed_sim.pilot, intent_classifiers, signal_sync):
        for source in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:16]
