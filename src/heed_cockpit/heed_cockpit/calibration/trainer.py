"""Train on a calibration's takes in a process of its own.

On a thread it would share Python's lock with the sensors' messages, and take far longer.
"""

import json
import os
import subprocess
import sys
from contextlib import redirect_stdout, suppress
from pathlib import Path

from heed_cockpit.calibration.takes import Takes
from heed_node.errors import HeedError
from intent_classifiers.part import Progress
from intent_classifiers.profile import Profile
from intent_classifiers.training import train_profile

RESULT = "new"  # in the takes' folder


class Trainer:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._process = subprocess.Popen(
            [sys.executable, "-m", __name__],
            cwd=folder,  # which also keeps the user's own modules off Python's path
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is for the calibration, which then calls `stop`
        )

    def wait(self, progress: Progress) -> Profile:
        with self._process as process:
            assert process.stdout
            for news in map(json.loads, process.stdout):
                if "error" in news:
                    raise HeedError(news["error"])
                progress(news["doing"], news["share"])
        if process.returncode:
            raise HeedError(f"training stopped with status {process.returncode}. The takes are kept.")
        return Profile.load(self._folder / RESULT)

    def stop(self) -> None:
        self._process.terminate()


def _learn(folder: Path, progress: Progress) -> Profile:
    if not (takes := Takes.unfinished(folder)):
        raise HeedError(f"{folder}: its takes can no longer be read. Calibrate again.")
    base = Profile.load(takes.base) if takes.choices.refit else None
    return train_profile([takes.recording()], folder / RESULT, base=base, force=True, progress=progress)


def _train(folder: Path) -> None:
    try:
        _learn(folder, _tell_progress)
    except HeedError as error:
        _tell(error=str(error))


def _tell_progress(doing: str, share: float) -> None:
    _tell(doing=doing, share=share)


def _tell(**news: object) -> None:
    os.write(1, f"{json.dumps(news)}\n".encode())


if __name__ == "__main__":
    # A broken pipe means that the calibration is gone. What a library prints is not news.
    with suppress(BrokenPipeError), redirect_stdout(sys.stderr):
        _train(Path.cwd())
