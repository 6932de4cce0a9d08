"""Where the environment and the build live, and which set-up steps are finished."""

import fcntl
import hashlib
import os
import re
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

PYTHON = f"python{sys.version_info.major}.{sys.version_info.minor}"
PLAIN_PATH = re.compile(r"[A-Za-z0-9_./+@-]+")
LOG_LINES_SHOWN = 25


class SetupError(Exception):
    """Set-up cannot go on. The message names the cause and the remedy."""


def say(message: str) -> None:
    print(f"heed: {message}", file=sys.stderr, flush=True)


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Workspace:
    checkout: Path
    home: Path
    sourced_ros: str  # the distribution's name; empty when ROS comes from wheels

    @classmethod
    def locate(cls, checkout: Path, environ: Mapping[str, str]) -> "Workspace":
        sourced_ros = environ.get("ROS_DISTRO", "") if environ.get("AMENT_PREFIX_PATH") else ""
        base = Path(environ.get("HEED_BUILD_DIR") or checkout / ".heed").absolute()
        # ROS's generators and script shebangs break on spaces and the like.
        if not PLAIN_PATH.fullmatch(str(base)) and "HEED_BUILD_DIR" not in environ:
            cache = Path(environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
            base = cache / "heed" / digest(str(checkout))
        if not PLAIN_PATH.fullmatch(str(base)):
            raise SetupError(
                f"ROS cannot build in '{base}'. "
                "Set HEED_BUILD_DIR to a folder whose path has no spaces or special characters."
            )
        return cls(checkout, base / f"{sourced_ros or 'wheels'}-{PYTHON}", sourced_ros)

    @property
    def venv(self) -> Path:
        return self.home / "venv"

    @property
    def python(self) -> Path:
        return self.venv / "bin" / "python"

    @property
    def site_packages(self) -> Path:
        return self.venv / "lib" / PYTHON / "site-packages"

    @property
    def install(self) -> Path:
        return self.home / "install"

    def is_done(self, step: str, inputs: str) -> bool:
        record = self._record(step)
        return record.exists() and record.read_text() == inputs

    @contextmanager
    def doing(self, step: str, inputs: str) -> Iterator[None]:
        """Record a step only once it has finished, so that an interrupted one is redone."""
        record = self._record(step)
        record.unlink(missing_ok=True)
        yield
        record.parent.mkdir(exist_ok=True)
        record.write_text(inputs)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep two calls from setting up at once."""
        try:
            self.home.mkdir(parents=True, exist_ok=True)
            lock = (self.home / "lock").open("w")
        except OSError as error:
            raise SetupError(
                f"cannot write to {self.home}: {error.strerror}. Set HEED_BUILD_DIR to a folder of yours."
            ) from error
        with lock:
            (self.home.parent / "COLCON_IGNORE").touch()
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def run(self, command: Sequence[str | Path], environ: Mapping[str, str] | None = None) -> None:
        """Run a set-up command quietly; if it fails, show how its output ended."""
        log = self.home / "setup.log"
        with log.open("w") as output:
            status = subprocess.call(
                command,
                cwd=self.home,
                env=os.environ if environ is None else environ,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
            )
        if status != 0:
            lines = log.read_text(errors="replace").splitlines()
            print(*lines[-LOG_LINES_SHOWN:], sep="\n", file=sys.stderr)
            raise SetupError(f"set-up failed; the whole output is in {log}. Run again to resume.")

    def _record(self, step: str) -> Path:
        return self.home / "done" / step
