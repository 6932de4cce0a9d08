"""Checks of everything that a flight needs. Each failure's message holds its remedy."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from heed_bringup import parameter_file
from heed_bringup.rig import REAL, SIM, Rig
from heed_node import schema
from heed_node.errors import HeedError
from heed_node.health import Health, Level
from heed_node.network import DISCOVERY_RANGE

Findings = dict[str, Health]
Check = Callable[[Rig], Findings]

ROS_OWN = "qos_overrides."  # parameters that any node takes
HEED_RANGE, PEERS = "HEED_DISCOVERY_RANGE", "ROS_STATIC_PEERS"
ECHO_S = 8.0
ROS_TIMEOUT_S = 30.0


def require_devices(rig: Rig) -> None:
    """Raise one error for all of the rig's real devices that are missing. Call it before the drivers start.

    Poor contact is no reason to stop here: the pilot can put it right before arming.
    """
    missing = [
        f"{name}: {health.message}"
        for name, health in _findings(rig, _device_checks(rig))
        if name in ("armband", "headset") and health.level == Level.ERROR
    ]
    if missing:
        raise HeedError(" ".join([*missing, "To try Heed without hardware, run `heed demo`."]))


def examine(rig: Rig) -> Iterator[tuple[str, Health]]:
    """Nothing is sent to a drone unless the rig names a real one."""
    checks = {"ROS": _ros, **_device_checks(rig), "ports": _link, "profile": _profile}
    return _findings(rig, checks)


def _device_checks(rig: Rig) -> dict[str, Check]:
    checks: dict[str, Check] = {"armband": _armband, "headset": _headset}
    return {name: check for name, check in checks.items() if getattr(rig, name) == REAL}


def _findings(rig: Rig, checks: Mapping[str, Check]) -> Iterator[tuple[str, Health]]:
    """Most checks only wait, so they run side by side. One that fails does not hide the others."""
    _parameters(rig, "")  # a bad file is bad input, and no finding
    with ThreadPoolExecutor() as pool:
        for name, outcome in {name: pool.submit(check, rig) for name, check in checks.items()}.items():
            try:
                yield from outcome.result().items()
            except HeedError as error:
                yield name, Health(Level.ERROR, str(error))
            except ImportError as error:
                yield name, Health(Level.ERROR, f"{error}. Run `./heed setup`, or `rosdep install`.")


def _parameters(rig: Rig, node: str) -> dict[str, Any]:
    return parameter_file.read(Path(rig.params_file), rig.namespace).get(node, {}) if rig.params_file else {}


def _settings(kind: type[Any], rig: Rig, node: str, **given: object) -> Any:
    """As the node would get them."""
    chosen = {name: value for name, value in _parameters(rig, node).items() if not name.startswith(ROS_OWN)}
    return schema.parse(kind, given | chosen, f"parameters of {node}")


def _armband(rig: Rig) -> Findings:
    from myo_driver.checks import check_armband
    from myo_driver.settings import Settings

    return check_armband(_settings(Settings, rig, "myo_driver", address=rig.myo_address))


def _headset(rig: Rig) -> Findings:
    from emotiv_driver.checks import check_headset
    from emotiv_driver.settings import Settings

    return check_headset(_settings(Settings, rig, "emotiv_driver"))


def _link(rig: Rig) -> Findings:
    from tello_bridge.checks import check_drone, check_ports
    from tello_bridge.settings import BridgeSettings

    settings = _settings(BridgeSettings, rig, "tello_bridge", drone=rig.drone)
    ports = check_ports(settings)
    if rig.drone == SIM:
        return {"ports": ports, "drone": Health(Level.OK, "not contacted; pass --drone tello to greet it")}
    return (
        {"ports": ports} if ports.level == Level.ERROR else {"ports": ports, "drone": check_drone(settings)}
    )


def _profile(rig: Rig) -> Findings:
    from heed_bringup.crew import Crew

    if not rig.profile and REAL not in (rig.armband, rig.headset) and rig.simulated_pilot:
        return {"profile": Health(Level.OK, "the simulated pilot's is trained when it first flies")}
    crew = Crew.of(rig)
    profile = crew.profile
    for part in crew.parts:
        source = crew._source_of(part)
        for name in source.networks(part):
            source.network(part, name)
    if crew.rules["poor_profile"]:
        health = Health(
            Level.ERROR, f"{profile.folder} scored too poorly to fly. Run `heed calibrate` again."
        )
    elif profile.manifest.simulated and REAL in (rig.armband, rig.headset):
        health = Health(Level.ERROR, f"{profile.folder} is the simulated pilot's. Run `heed calibrate`.")
    else:
        health = Health(Level.OK, f"{profile.folder} ({', '.join(crew.parts)})")
    return {"profile": health}


def _ros(_: Rig) -> Findings:
    _try_echo()
    return {"ROS": _discovery()}


def _discovery() -> Health:
    """What the environment does to a flight's nodes. The echo itself always stays on this machine."""
    reach = os.environ.get(HEED_RANGE)
    variable = HEED_RANGE if reach else DISCOVERY_RANGE
    if os.environ.get(variable) == "OFF":
        return Health(
            Level.ERROR, f"discovery is off, so no node would hear another. Run `unset {variable}`."
        )
    if reach and reach != "LOCALHOST":
        cause = f"with {reach} discovery, other machines can publish cmd_vel."
        return Health(Level.WARN, f"{cause} Run `unset {HEED_RANGE}`.")
    if peers := os.environ.get(PEERS):
        return Health(Level.WARN, f"other machines can publish cmd_vel: {peers}. Run `unset {PEERS}`.")
    return Health(Level.OK, f"nodes hear each other in domain {os.environ.get('ROS_DOMAIN_ID') or 0}")


def _try_echo() -> None:
    # In a process of its own, because a broken middleware ends the process that loads it.
    command = [sys.executable, "-c", f"from {__name__} import _echo; _echo()"]
    local = {name: value for name, value in os.environ.items() if name != PEERS} | {HEED_RANGE: "LOCALHOST"}
    try:
        echo = subprocess.run(
            command, env=local, capture_output=True, text=True, errors="replace", timeout=ROS_TIMEOUT_S
        )
    except subprocess.TimeoutExpired as error:
        raise HeedError(
            f"ROS did not start within {ROS_TIMEOUT_S:.0f} s. Close whatever loads the machine."
        ) from error
    if echo.returncode:
        cause = (echo.stderr.strip() or f"status {echo.returncode}").splitlines()[-1]
        raise HeedError(
            f"ROS does not work ({cause:.200}). Check ROS_DOMAIN_ID (0 to 101) and RMW_IMPLEMENTATION, "
            "and let the firewall pass UDP on loopback."
        )


def _echo() -> None:
    """Pass one of Heed's messages between two nodes that have to discover each other."""
    from gesture_msgs.msg import Cue

    from heed_node import qos
    from heed_node.probe import Probe

    heard = threading.Event()
    topic = f"/heed_doctor_{os.getpid()}"
    with Probe("speaker") as speaker, Probe("listener") as listener:
        listener.watch(Cue, topic, lambda _: heard.set(), qos.STATE)
        speaker.node.create_publisher(Cue, topic, qos.STATE).publish(Cue())
        heard.wait(ECHO_S)
    if not heard.is_set():
        sys.exit("two nodes cannot hear each other")
