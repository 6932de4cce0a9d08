"""The same faults in the virtual rig, where each is a function on the queue of events."""

import itertools
import multiprocessing
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from flight_supervisor.decision import Velocity
from heed._virtual.spoiling import spoiler
from heed._virtual.world import Stamped, Station
from heed_bringup._virtual import virtual_rig
from heed_bringup.bench.bed import HOLD_S, PARAMETERS, Bed
from heed_bringup.bench.faults.cases import CUT_S, JUMPS_S, RIVAL_PERIOD_S, TOPICS, Case, Setup
from heed_bringup.bench.faults.trials import HELD, break_in_mid_move, get_moving
from heed_bringup.bench.faults.verdict import Outcome
from heed_bringup.drone_log import Datagram
from heed_bringup.rig import Rig, changed
from intent_classifiers.gesture.classifier import Judgement


def try_virtually(cases: Sequence[Case]) -> Iterator[Outcome]:
    """One flight is brought into mid-move, and each case breaks a forked copy of it."""
    for _, group in itertools.groupby(cases, key=lambda case: (case.setup.mode, case.setup.rules)):
        alike = list(group)
        stage = VirtualStage(alike[0].setup)
        get_moving(stage, HELD)
        yield from (_in_a_copy(stage, case) for case in alike)


def _in_a_copy(stage: "VirtualStage", case: Case) -> Outcome:
    ours, theirs = multiprocessing.Pipe(duplex=False)
    copy = multiprocessing.get_context("fork").Process(
        target=lambda: theirs.send(break_in_mid_move(stage, case, stage.inject(case)))
    )
    with ours:
        with theirs:
            copy.start()
        copy.join()
        return Outcome(case.name, case.expected, problem="it crashed") if copy.exitcode else ours.recv()


class VirtualStage(Bed):
    def __init__(self, setup: Setup) -> None:
        rules = {**PARAMETERS["flight_supervisor"], **setup.rules}
        rig = changed(Rig(script="cues", cockpit=False), {"mode": setup.mode}, "the case")
        self.rig = virtual_rig(rig, {**PARAMETERS, "flight_supervisor": rules})
        self._world = self.rig.world
        self._world.subscribers["supervisor/state"].append(self._on_state)
        self._last: dict[str, Any] = {}
        for topic in TOPICS.values():
            self._world.subscribers[topic].append(lambda m, topic=topic: self._last.update({topic: m}))  # type: ignore[misc]

    def now(self) -> float:
        return self._world.steady

    def received(self) -> list[Datagram]:
        return self.rig.received

    def wait(self, seconds: float, until: Callable[[], object] = lambda: False) -> bool:
        return self.rig.wait(seconds, until)

    def cue(self, label: str, duration: float = HOLD_S) -> None:
        self.rig.cue(label, duration)

    def ask(self, request: str) -> None:
        self.rig.request(request)

    def inject(self, case: Case) -> AbstractContextManager[None]:
        return nullcontext() if case.fault == "nothing" else getattr(self, case.fault)(*case.target.split())

    @contextmanager
    def stream(self, stream: str, fault: str) -> Iterator[None]:
        topic = TOPICS[stream]
        self._world.spoilers[topic] = spoiler(fault, self._last[topic], self.now)
        yield
        del self._world.spoilers[topic]

    @contextmanager
    def frozen(self, name: str) -> Iterator[None]:
        self.rig.stations[name].freeze()
        yield
        self.rig.stations[name].thaw()

    @contextmanager
    def link(self, fault: str) -> Iterator[None]:
        self.rig.drone.set_fault(fault)
        if fault == "cut":
            self.wait(CUT_S)
            self.rig.drone.set_fault("none")
        yield
        self.rig.drone.set_fault("none")

    @contextmanager
    def clock(self, way: str) -> Iterator[None]:
        self._world.wall_offset += JUMPS_S[way]
        yield

    @contextmanager
    def rival(self, stream: str) -> Iterator[None]:
        stray, topic = Station(self._world, "stray"), TOPICS[stream]
        publish = stray.publisher(topic)
        wishes = {"cmd_vel": Velocity(left=1.0), "gesture": Judgement("left", "left", 1.0)}

        def meddle() -> None:
            publish(Stamped(stray.now(), wishes[stream]) if stream in wishes else self._last[topic])

        stray.create_timer(RIVAL_PERIOD_S, meddle)
        yield
        stray.kill()
