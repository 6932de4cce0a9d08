import platform
import shutil
import sys
from dataclasses import replace

import pytest

from bootstrap import build, prerequisites
from bootstrap.workspace import SetupError, Workspace


@pytest.fixture
def workspace(tmp_path):
    located = Workspace.locate(tmp_path, {})
    with located.locked():
        yield located


def test_a_sourced_ros_gets_a_build_of_its_own(tmp_path):
    sourced = Workspace.locate(tmp_path, {"ROS_DISTRO": "jazzy", "AMENT_PREFIX_PATH": "/opt/ros/jazzy"})
    assert sourced.sourced_ros == "jazzy"
    assert sourced.home != Workspace.locate(tmp_path, {}).home


def test_a_checkout_with_a_space_builds_in_the_cache(tmp_path):
    located = Workspace.locate(tmp_path / "my drone", {"XDG_CACHE_HOME": str(tmp_path / "cache")})
    assert located.home.is_relative_to(tmp_path / "cache")


def test_with_nowhere_to_build_it_says_so_at_once(tmp_path):
    with pytest.raises(SetupError, match="Set HEED_BUILD_DIR"):
        Workspace.locate(tmp_path / "my drone", {"XDG_CACHE_HOME": str(tmp_path / "my cache")})


def test_an_interrupted_step_is_not_done(workspace):
    with workspace.doing("libraries", "old"):
        pass
    assert workspace.is_done("libraries", "old")
    with pytest.raises(KeyboardInterrupt), workspace.doing("libraries", "new"):
        raise KeyboardInterrupt
    assert not workspace.is_done("libraries", "old")
    assert not workspace.is_done("libraries", "new")


def test_a_failed_command_shows_its_last_words(workspace, capsys):
    with pytest.raises(SetupError, match=r"setup\.log"):
        workspace.run([sys.executable, "-c", "raise SystemExit('no room')"])
    assert "no room" in capsys.readouterr().err


def test_missing_tools_are_named_with_the_line_that_installs_them(workspace, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda program: program == "make")
    with pytest.raises(SetupError, match=r"missing cmake, a C\+\+ compiler.*sudo apt install cmake g\+\+"):
        prerequisites.check(replace(workspace, sourced_ros="jazzy"))


def test_another_cpu_is_told_to_install_ros(workspace, monkeypatch):
    monkeypatch.setattr(platform, "machine", lambda: "aarch64")
    with pytest.raises(SetupError, match="ROS has to be installed"):
        prerequisites.check(workspace)


def test_only_what_changed_is_built_again(workspace, monkeypatch, capsys):
    monkeypatch.setattr(Workspace, "run", lambda *_: None)
    for name in ("logic/package.xml", "logic/setup.py", "logic/setup.cfg", "msgs/package.xml"):
        (workspace.checkout / "src" / name).parent.mkdir(parents=True, exist_ok=True)
        (workspace.checkout / "src" / name).touch()

    def built_after_writing(name):
        (workspace.checkout / "src" / name).write_text("changed")
        build.ensure(workspace)
        return capsys.readouterr().err

    assert built_after_writing("logic/a.py") == "heed: building logic, msgs\n"
    assert built_after_writing("logic/b.py") == ""
    assert built_after_writing("logic/setup.py") == "heed: building logic\n"
    assert built_after_writing("msgs/New.msg") == "heed: building msgs\n"
