"""The virtual environment: Heed's libraries, and ROS itself where none is sourced."""

import importlib.metadata
import os
import re
import shutil
import sys
import sysconfig
from pathlib import Path

from bootstrap import prerequisites
from bootstrap.workspace import Workspace, digest, say

PINNED = Path(__file__).with_name("pinned.txt")
LIBRARIES = Path(__file__).with_name("libraries.txt")
DJITELLOPY = "djitellopy==2.5.0"
TORCH = "torch==2.13.0"

# The wheels' CMake exports name include folders of the machine that built them.
BUILDER_NUMPY = re.compile(r'/opt/python/cp3[^;"]*/numpy/_?core/include')
BUILDER_PYTHON = re.compile(r'/opt/python/cp3[^;"]*/include/python3[^;"]*')


def ensure(workspace: Workspace) -> None:
    identity = digest(str(workspace.home), sys.base_prefix)
    wanted = digest(identity, (LIBRARIES if workspace.sourced_ros else PINNED).read_text())
    if workspace.is_done("libraries", wanted) and workspace.python.exists():
        return
    prerequisites.check(workspace)
    say(f"installing {'libraries' if workspace.sourced_ros else 'ROS 2 and libraries'} in {workspace.home}")
    # pip cannot be trusted to repair a package that it was killed in the middle of.
    shutil.rmtree(workspace.home / "done", ignore_errors=True)
    with workspace.doing("libraries", wanted):
        options = ["--system-site-packages"] if workspace.sourced_ros else []
        workspace.run([sys.executable, "-m", "venv", "--clear", *options, workspace.venv])
        if workspace.sourced_ros:
            _pip_install(workspace, "--requirement", LIBRARIES, *_system_numpy())
            # It asks for the GUI build of OpenCV, which it never imports.
            _pip_install(workspace, "--no-deps", DJITELLOPY)
        else:
            _pip_install(workspace, "--no-deps", "--requirement", PINNED)
            _repair_cmake_exports(workspace)


def ensure_torch(workspace: Workspace) -> None:
    if not workspace.is_done("torch", TORCH):
        say("installing PyTorch")
        with workspace.doing("torch", TORCH):
            _pip_install(workspace, TORCH, "setuptools<80")


def variables(workspace: Workspace) -> dict[str, str]:
    """The caller's environment, with the virtual environment and its ROS on every path."""
    environ = dict(os.environ)
    environ.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    prepend(environ, "PATH", workspace.venv / "bin")
    if not workspace.sourced_ros:
        prepend(environ, "AMENT_PREFIX_PATH", workspace.venv)
        prepend(environ, "CMAKE_PREFIX_PATH", workspace.venv)
        bundled = sorted(workspace.site_packages.glob("ros_*.libs"))
        prepend(environ, "LD_LIBRARY_PATH", workspace.venv / "lib", *bundled)
        # Otherwise the wheels restart every Python process to set that path themselves.
        environ["_ROS_WHEELS_BOOTSTRAP_COMPLETE"] = "1"
    return environ


def prepend(environ: dict[str, str], name: str, *folders: Path) -> None:
    environ[name] = os.pathsep.join(filter(None, [*map(str, folders), environ.get(name)]))


def _pip_install(workspace: Workspace, *arguments: str | Path) -> None:
    workspace.run([workspace.python, "-m", "pip", "install", "--no-input", *arguments])


def _system_numpy() -> list[str]:
    """A sourced ROS is compiled against the system's NumPy, so that one has to stay."""
    try:
        return [f"numpy=={importlib.metadata.version('numpy')}"]
    except importlib.metadata.PackageNotFoundError:
        return []


def _repair_cmake_exports(workspace: Workspace) -> None:
    numpy_include = workspace.site_packages / "numpy" / "_core" / "include"
    for export in workspace.venv.glob("share/*/cmake/*.cmake"):
        original = export.read_text()
        repaired = BUILDER_NUMPY.sub(str(numpy_include), original)
        repaired = BUILDER_PYTHON.sub(sysconfig.get_path("include"), repaired)
        if repaired != original:
            export.write_text(repaired)
