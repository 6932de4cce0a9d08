"""Run a calibration: its sensors, its page and terminal, and the simulator for practice."""

import getpass
import itertools
import random
import shlex
import sys
import time
from collections.abc import Collection, Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path

from heed_bringup import parameter_file
from heed_bringup.airspace import claim_airspace
from heed_bringup.crew import Crew
from heed_bringup.doctor import _profile, require_devices
from heed_bringup.graph import assemble, control_nodes, drone_nodes, observer_nodes, sensor_nodes
from heed_bringup.rig import LIVE, NONE, Rig
from heed_bringup.runner import Runner
from heed_cockpit.calibration.desk import CalibrationDesk
from heed_cockpit.calibration.guide import Guide
from heed_cockpit.calibration.plan import Choices
from heed_cockpit.calibration.terminal import Terminal
from heed_cockpit.calibration.unattended import Unattended
from heed_cockpit.desktop import announce
from heed_cockpit.node import Settings as PageSettings
from heed_cockpit.pilots import Pilot, _claim, _known_pilots, _match, default_pilot, gaze_calibration
from heed_cockpit.server import Server
from heed_node import schema
from heed_node.errors import HeedError
from heed_node.files import is_vacant
from heed_node.health import Level
from heed_node.probe import Probe
from heed_node.vocabulary import GESTURE, HANDS_FREE
from heed_recordings.bags import is_bag
from intent_classifiers.gesture.labels import is_command
from intent_classifiers.profile import Profile

SIMULATED_PILOT = "simulated"
NOT_FLYABLE_STATUS = 1
_CARRIED_OVER = (
    "mode",
    "armband",
    "headset",
    "eye",
    "myo_address",
    "namespace",
    "params_file",
)  # to a flight


def calibrate(
    rig: Rig, name: str | None, choices: Choices, unattended: bool, given: Collection[str] = ()
) -> int:
    """`given` names the choices that were made on the command line."""
    pilot = _pilot(name, choices)
    _refuse_the_impossible(rig, pilot, choices)
    choices = replace(choices, seed=random.randrange(2**31))
    if choices.refit:
        choices = _refit_choices(rig, pilot, choices)
    require_devices(replace(rig, headset=NONE) if choices.refit and not choices.hands_free else rig)
    rig = _rig_for(rig, pilot)
    # A simulated pilot in tilt mode would tilt when cued for a gesture.
    sensors = sensor_nodes(
        replace(rig, mode=GESTURE) if choices.tilt else rig, str(gaze_calibration(pilot.profile))
    )
    graph = assemble(rig, [*sensors, *observer_nodes(replace(rig, cockpit=False), pilot.name)])
    # The page is served from this process, where the calibration is.
    parameters = parameter_file.read(Path(rig.params_file)) if rig.params_file else {}
    page = schema.parse(PageSettings, parameters.get("cockpit", {}), rig.params_file)

    with claim_airspace(rig), Probe(rig.namespace) as probe, Runner() as runner, ExitStack() as stack:
        stack.enter_context(_claim(pilot))
        desk = CalibrationDesk(probe, pilot, choices, Simulator(rig, runner).set_running, given)
        serving = stack.enter_context(ExitStack())  # it ends last, so that the page hears what was saved
        stack.callback(_report, desk, rig, default_pilot())
        stack.enter_context(closing(desk.guide))
        runner.start(graph)
        if rig.cockpit:
            server = serving.enter_context(closing(Server(desk, page.host, page.port)))
            announce(server.address, page.open_browser)
        _converse(desk, runner, unattended, alone=not rig.cockpit)
    return 0 if desk.guide.results and desk.guide.results.flyable else NOT_FLYABLE_STATUS


def _converse(desk: CalibrationDesk, runner: Runner, unattended: bool, alone: bool) -> None:
    terminal = Terminal(None if unattended else sys.stdin, sys.stderr)
    stand_in = Unattended(time.monotonic())
    while runner.running() and not desk.guide.finished:
        screen, now = desk.tick(), time.monotonic()
        terminal.show(screen, now)
        if action := stand_in.answer(screen, now) if unattended else terminal.answer(screen):
            desk.answer(action.name, action.subjects)
        elif alone and not unattended and terminal.deaf and screen.share is None:
            raise HeedError("standard input has ended, so nobody can answer. Pass --yes, or use the cockpit.")


class Simulator:
    """The nodes that turn a calibration's sensors into a flight of the simulated drone."""

    def __init__(self, rig: Rig, runner: Runner) -> None:
        self._rig, self._runner = rig, runner
        self._names: set[str] = set()

    def set_running(self, running: bool) -> None:
        self._runner.stop(*self._names & self._runner.nodes.keys())
        if running:
            nodes = [*control_nodes(self._rig, Crew.of(self._rig)), *drone_nodes(self._rig)]
            # Arming is part of what is practised, and the readiness check must not fly.
            nodes = [
                replace(node, parameters={**node.parameters, "auto_arm": False})
                if "auto_arm" in node.parameters
                else node
                for node in nodes
            ]
            self._names = {node.executable for node in nodes}
            self._runner.start(assemble(self._rig, nodes))


def _pilot(name: str | None, choices: Choices) -> Pilot:
    # Only a refit goes to the default pilot: a newcomer who gives no name must not replace their profile.
    if name is None and choices.refit and not choices.simulated and (default := default_pilot()):
        return default
    if name is None:
        name = SIMULATED_PILOT if choices.simulated else getpass.getuser()
    pilot = Pilot.named(name)
    return _match(name, _known_pilots()) or pilot


def _is_simulated(pilot: Pilot) -> bool | None:
    """None where the pilot has no profile that can be read."""
    with suppress(HeedError):
        return Profile.load(pilot.profile).manifest.simulated
    return None


def _refuse_the_impossible(rig: Rig, pilot: Pilot, choices: Choices) -> None:
    if rig.replayed:
        raise HeedError("a recording cannot follow cues. Learn from one with `heed train`.")
    if rig.mode != HANDS_FREE and rig.armband == NONE:
        raise HeedError(f"{rig.mode} mode needs an armband. Choose one, or --mode hands-free.")
    if rig.mode == HANDS_FREE and not rig.cockpit:
        raise HeedError("gaze targets need the cockpit's page. Leave out --no-cockpit.")
    if choices.simulated and _is_simulated(pilot) is False:
        raise HeedError(f"{pilot.profile}: is a real pilot's. Give the simulated pilot another name.")


def _refit_choices(rig: Rig, pilot: Pilot, choices: Choices) -> Choices:
    if not pilot.profile.is_dir():
        raise HeedError(f"{pilot.name!r} has no profile to refit. Run `heed calibrate` without --refit.")
    profile = Profile.load(pilot.profile)
    if profile.manifest.simulated and not choices.simulated:
        raise HeedError(f"{pilot.profile}: is the simulated pilot's. Run `heed calibrate` without --refit.")
    if choices.hands_free:
        # New gaze targets mend nothing else.
        if (health := _profile(replace(rig, profile=str(pilot.profile)))["profile"]).level == Level.ERROR:
            raise HeedError(f"{health.message} Leave out --refit.")
        if (
            choices.headset
            and not profile.manifest.concentration
            and not gaze_calibration(pilot.profile).exists()
        ):
            raise HeedError(f"{pilot.name!r} has not calibrated hands-free yet. Leave out --refit.")
        return choices
    known = profile.require("gesture").commands
    return replace(choices, gestures=tuple(name for name in known if is_command(name) or name == "relax"))


def _rig_for(rig: Rig, pilot: Pilot) -> Rig:
    bag = pilot.recordings / time.strftime("calibration-%Y%m%d-%H%M%S.rosbag2")
    record = rig.record
    if record != "false":
        record = str(_vacant_bag(bag if record == "true" else Path(record).expanduser()))
    return replace(rig, profile=str(pilot.profile), script="cues", record=record)


def _vacant_bag(wanted: Path) -> Path:
    """Resuming with the same command finds the earlier run's bag in its place, and records beside it."""
    if not (is_vacant(wanted) or is_bag(wanted)):
        raise HeedError(f"{wanted}: already exists. Record to a new folder.")
    others = (wanted.with_name(f"{wanted.stem}-{number}{wanted.suffix}") for number in itertools.count(2))
    return next(filter(is_vacant, itertools.chain([wanted], others)))


def _report(desk: CalibrationDesk, rig: Rig, default_before: Pilot | None) -> None:
    guide, results = desk.guide, desk.guide.results
    made = [f"Recording: {rig.record}"] if rig.record != "false" and is_bag(Path(rig.record)) else []
    if results and results.outcome and results.outcome.saved:
        made.append(f"Profile: {guide.pilot.profile}")
    advice = list(_advice(guide, rig, default_before))
    desk._end(
        "Calibration finished" if results and results.flyable else "Calibration stopped", [*made, *advice]
    )
    for line in made:
        print(line)
    for line in advice:
        print(line, file=sys.stderr)


def _advice(guide: Guide, rig: Rig, default_before: Pilot | None) -> Iterator[str]:
    name, default = guide.pilot.name, default_pilot()
    if default and default != default_before:
        yield f"{default.name} is now the default pilot."
    if guide.results and guide.results.flyable:
        if default and default != guide.pilot:
            yield f"The default pilot is still {default.name}. `heed pilots choose` changes that."
        yield f"Next: heed fly {shlex.join([f'--profile={name}', *_flags(rig)])}"
    elif guide.resumable:
        yield "Run the same command again to carry on from here."


def _flags(rig: Rig) -> Iterator[str]:
    """Those with which a flight has the devices that the calibration had."""
    implied = {"armband": NONE} if rig.mode == HANDS_FREE else {"eye": rig.eye}
    for name in _CARRIED_OVER:
        if (value := getattr(rig, name)) != implied.get(name, getattr(LIVE, name)):
            yield from (f"--{name.replace('_', '-')}", value.replace("_", "-") if name == "mode" else value)
