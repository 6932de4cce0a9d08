"""The pytest plugin: every test gets its own ROS domain and data folder, and may reach only loopback."""

import fcntl
import importlib.util
import os
import signal
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pytest

from heed_node.testing.guard import sitecustomize as guard

# Higher domains put DDS ports in Linux's ephemeral range; low ones are what people pick by hand.
DOMAINS = range(30, 102)
STOP_TIMEOUT_S = 15
LONGEST_FIRST = ("rig", "heavy", "graph")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "graph: starts ROS nodes, so needs rclpy and the built workspace")
    config.addinivalue_line("markers", "rig: a graph test that runs a whole rig, which can take a core")
    config.addinivalue_line("markers", "heavy: computes for long, so is started early")
    # A shell's background job ignores Ctrl-C, and so would every process that a test sends it to.
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if importlib.util.find_spec("hypothesis"):
        from hypothesis import HealthCheck, settings

        settings.register_profile(
            "heed", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
        )
        settings.load_profile("heed")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    """Run in parallel, the rigs take turns on one worker, and each other file stays on one."""
    if not config.pluginmanager.hasplugin("xdist"):
        return
    # Long groups start first, so that the workers end together.
    items.sort(key=lambda item: [*map(bool, map(item.get_closest_marker, LONGEST_FIRST)), True].index(True))
    for item in items:
        item.add_marker(pytest.mark.xdist_group("rigs" if item.get_closest_marker("rig") else item.path.stem))


def pytest_runtest_setup(item: pytest.Item) -> None:
    if item.get_closest_marker("graph") and not importlib.util.find_spec("rclpy"):
        pytest.skip("GRAPH TEST NOT RUN: rclpy is not installed")


@contextmanager
def own_domain() -> Iterator[int]:
    """A ROS domain that no other test on this machine is using."""
    for domain in DOMAINS:
        with Path(tempfile.gettempdir(), f"heed-domain-{os.getuid()}-{domain}.lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield domain
            return
    raise RuntimeError("every ROS domain is taken")


@contextmanager
def isolation(scratch: Path) -> Iterator[None]:
    """For fixtures wider than one test, which start before the test's own isolation."""
    attempts = scratch / "network-attempts"
    with pytest.MonkeyPatch.context() as patch, own_domain() as domain:
        patch.setenv("ROS_DOMAIN_ID", str(domain))
        patch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
        patch.setenv("ROS_LOG_DIR", str(scratch / "log"))
        patch.setenv("XDG_DATA_HOME", str(scratch / "data"))
        patch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={scratch}/no-bus")
        patch.setenv(guard.LOG_VARIABLE, str(attempts))
        patch.setenv("PYTHONPATH", str(Path(guard.__file__).parent), prepend=os.pathsep)
        for name in ("HEED_DISCOVERY_RANGE", "ROS_STATIC_PEERS", "DISPLAY", "WAYLAND_DISPLAY"):
            patch.delenv(name, raising=False)
        yield
    assert not attempts.exists(), f"tried to send beyond loopback:\n{attempts.read_text()}"


@pytest.fixture(autouse=True)
def _isolated(tmp_path_factory: pytest.TempPathFactory) -> Iterator[None]:
    # Not `mktemp`, which reads the names of all earlier tests' folders.
    with isolation(Path(tempfile.mkdtemp(prefix="isolation", dir=tmp_path_factory.getbasetemp()))):
        yield


@pytest.fixture(scope="session")
def datasets(pytestconfig: pytest.Config) -> Path:
    """The folder of real recordings, which are not ours to ship."""
    folder = Path(os.environ.get("HEED_DATASETS") or pytestconfig.rootpath.parent / "shared" / "data")
    if not folder.is_dir():
        reason = f"real recordings are not at {folder}; set HEED_DATASETS"
        if os.environ.get("HEED_REQUIRE_DATASETS"):
            pytest.fail(reason)
        pytest.skip(reason)
    return folder


@pytest.fixture(scope="session")
def made_once(tmp_path_factory: pytest.TempPathFactory) -> Callable[[str, Callable[[Path], object]], Path]:
    """made_once("profile", write) gives a path that `write` has filled, once for all of a run's workers."""
    own = tmp_path_factory.getbasetemp()
    shared = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own

    def path_of(name: str, write: Callable[[Path], object]) -> Path:
        with (shared / f"{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (shared / name).exists():
                write(shared / name)
        return shared / name

    return path_of


@pytest.fixture
def probe(_isolated: None) -> Iterator[Any]:
    from heed_node.probe import Probe

    with Probe() as running:
        yield running


@pytest.fixture
def spawn(_isolated: None) -> Iterator[Callable[..., subprocess.Popen]]:
    """Start a process in a session of its own; the session is ended with the test."""
    processes: list[subprocess.Popen] = []

    def start(command: list[str], **options: Any) -> subprocess.Popen:
        processes.append(subprocess.Popen(command, start_new_session=True, **options))
        return processes[-1]

    yield start
    for process in reversed(processes):
        process.send_signal(signal.SIGCONT)
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(STOP_TIMEOUT_S)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.fixture
def start_node(spawn: Callable[..., subprocess.Popen]) -> Callable[..., subprocess.Popen]:
    """start_node("signal_sync", "signal_sync", hop=5) runs an installed node in its own process."""
    from heed_node.executables import node_command

    return lambda package, executable, /, **parameters: spawn(node_command(package, executable, parameters))
