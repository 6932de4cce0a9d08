"""What the machine must have before anything is installed."""

import importlib.util
import platform
import shutil
import sys
import sysconfig
from pathlib import Path

from bootstrap.workspace import PYTHON, SetupError, Workspace

WHEEL_PYTHONS = ((3, 11), (3, 12), (3, 13))
INSTALL_ROS = "install ROS 2 Jazzy and run: source /opt/ros/jazzy/setup.bash"


def check(workspace: Workspace) -> None:
    if not workspace.sourced_ros:
        _check_wheels_fit()
    present = {
        ("cmake", "cmake"): shutil.which("cmake"),
        ("make", "make"): shutil.which("make"),
        ("a C++ compiler", "g++"): shutil.which("c++") or shutil.which("g++"),
        ("Python's headers", f"{PYTHON}-dev"): Path(sysconfig.get_path("include"), "Python.h").exists(),
        ("Python's venv module", f"{PYTHON}-venv"): importlib.util.find_spec("ensurepip"),
    }
    if missing := [need for need, found in present.items() if not found]:
        names, packages = zip(*missing, strict=True)
        raise SetupError(f"missing {', '.join(names)}. Install with: sudo apt install {' '.join(packages)}")


def _check_wheels_fit() -> None:
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        raise SetupError(
            f"ROS wheels exist for x86-64 Linux only, and this is {platform.machine()} {sys.platform}. "
            f"ROS has to be installed: {INSTALL_ROS}"
        )
    if sys.version_info[:2] not in WHEEL_PYTHONS:
        raise SetupError(
            f"without a sourced ROS, Heed needs Python 3.11 to 3.13, and this is {PYTHON}. "
            f"Run `python3.11 heed`, or {INSTALL_ROS}"
        )
