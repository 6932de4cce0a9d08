"""Build the packages that have changed, with colcon."""

import os
import shutil
from contextlib import ExitStack
from pathlib import Path

from bootstrap import environment
from bootstrap.workspace import PYTHON, Workspace, digest, say

# Python packages are installed as links, so only these files call for a new build.
PYTHON_BUILD_INPUTS = ("package.xml", "setup.py", "setup.cfg")
LINKED_DATA = ("rviz/*", "rqt/*", "udev/*", "launch/*.launch.py")


def ensure(workspace: Workspace) -> None:
    inputs = {package.name: _inputs(package) for package in _packages(workspace)}
    stale = [name for name in inputs if not workspace.is_done(name, inputs[name])]
    if not stale:
        return
    say(f"building {', '.join(stale)}")
    with ExitStack() as steps:
        for name in stale:
            steps.enter_context(workspace.doing(name, inputs[name]))
            # An interrupted build can leave truncated files that look up to date.
            shutil.rmtree(workspace.home / "build" / name, ignore_errors=True)
        command = [str(workspace.python), "-m", "colcon", "build", "--merge-install", "--symlink-install"]
        command += ["--base-paths", *map(str, _sources(workspace)), "--packages-select", *stale]
        command += ["--metas", str(workspace.checkout / "colcon.meta")]
        command += ["--cmake-args", f"-DPython3_EXECUTABLE={workspace.python}"]
        workspace.run(command, environment.variables(workspace))


def variables(workspace: Workspace) -> dict[str, str]:
    """What sourcing the built workspace would give, without starting a shell for it."""
    environ = environment.variables(workspace)
    linked = [workspace.home / "build" / p.name for p in _packages(workspace) if _is_python(p)]
    installed = workspace.install / "lib" / PYTHON / "site-packages"
    environment.prepend(environ, "PYTHONPATH", *linked, installed)
    environment.prepend(environ, "AMENT_PREFIX_PATH", workspace.install)
    environment.prepend(environ, "LD_LIBRARY_PATH", workspace.install / "lib")
    environ["HEED_CHECKOUT"] = os.fspath(workspace.checkout)
    return environ


def _packages(workspace: Workspace) -> list[Path]:
    return sorted(manifest.parent for manifest in workspace.checkout.glob("src/*/package.xml"))


def _is_python(package: Path) -> bool:
    return (package / "setup.py").exists()


def _inputs(package: Path) -> str:
    if _is_python(package):
        read = [package / name for name in PYTHON_BUILD_INPUTS]
        listed = sorted(str(path) for pattern in LINKED_DATA for path in package.glob(pattern))
    else:
        read, listed = sorted(path for path in package.rglob("*") if path.is_file()), []
    return digest([(str(path), path.read_bytes()) for path in read], listed)


def _sources(workspace: Workspace) -> list[Path]:
    """CMake packages are built from a copy, because rosidl cannot take every checkout's path."""
    sources = []
    for package in _packages(workspace):
        if _is_python(package):
            sources.append(package)
        else:
            copy = workspace.home / "copies" / package.name
            sources.append(shutil.copytree(package, copy, dirs_exist_ok=True))
    return sources
