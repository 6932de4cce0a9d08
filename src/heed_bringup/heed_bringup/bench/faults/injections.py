"""A graph that can be broken, and each way of breaking it: a block that mends the fault as it ends."""

import os
import resource
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from std_msgs.msg import String

from heed_bringup.bench.faults.cases import CUT_S, SHORT_BUDGET_S, Setup
from heed_bringup.bench.faults.clock import SettableClock
from heed_bringup.bench.faults.spoiling import Relay
from heed_bringup.bench.testbed import PATIENCE_S, Testbed, testbed
from heed_bringup.rig import Rig
from heed_node import qos
from heed_node.errors import HeedError

JUMPS_S = {"forward": 3600, "back": -3600}
HOGS_A_CORE = 2
# It ends by itself, should the benchmark be killed.
HOG = "import time\nend = time.monotonic() + 15\nwhile time.monotonic() < end: pass"
DIAGNOSIS_S = 3.0


class Stage:
    def __init__(self, bed: Testbed, setup: Setup) -> None:
        self.bed = bed
        self.spent = False  # by a fault that cannot be mended
        self._relay = Relay(bed.probe, setup.tapped) if setup.tapped else None
        self._clock = SettableClock(bed.scratch) if setup.own_clock else None
        self._radio = bed.probe.node.create_publisher(String, "sim/fault", qos.STREAM)
        if setup.short_budget:
            bed.configure("flight_supervisor", hover_budget=SHORT_BUDGET_S)
        for name in bed.specs:
            # The simulator keeps the true time, since its log is the evidence.
            environment = self._clock.environment if self._clock and name != "tello_sim" else {}
            remappings = self._relay.remappings if self._relay and name == self._relay.source else {}
            bed.start(name, environment=environment, remappings=remappings)

    def await_nodes(self) -> None:
        """A node that is still starting is not yet there to be broken."""

        def missing() -> set[str]:
            return self.bed.specs.keys() - set(self.bed.probe.node.get_node_names())

        if not self.bed.wait(PATIENCE_S, until=lambda: not missing()):
            raise HeedError(f"{', '.join(sorted(missing()))} did not start.")

    @contextmanager
    def stream(self, fault: str) -> Iterator[None]:
        assert self._relay
        self._relay.spoil(fault)
        yield
        self._relay.mend()

    @contextmanager
    def killed(self, name: str) -> Iterator[None]:
        self.bed.process(name).kill()
        yield
        self.spent = True

    @contextmanager
    def frozen(self, name: str) -> Iterator[None]:
        process = self.bed.process(name)
        process.send_signal(signal.SIGSTOP)
        yield
        process.send_signal(signal.SIGCONT)

    @contextmanager
    def link(self, fault: str) -> Iterator[None]:
        if not self._radio.get_subscription_count():
            raise HeedError("the simulator does not hear sim/fault.")
        self._radio.publish(String(data=fault))
        if fault == "cut":
            self.bed.wait(CUT_S)
            self._radio.publish(String(data="none"))
        yield
        self._radio.publish(String(data="none"))

    @contextmanager
    def clock(self, way: str) -> Iterator[None]:
        assert self._clock
        self._clock.jump(JUMPS_S[way])
        yield

    @contextmanager
    def cores_busy(self, _: str) -> Iterator[None]:
        hogs = [f"hog_{number}" for number in range(HOGS_A_CORE * len(os.sched_getaffinity(0)))]
        for name in hogs:
            self.bed.spawn(name, [sys.executable, "-I", "-S", "-c", HOG])
        yield
        self.bed.stop(*hogs)

    @contextmanager
    def disk_full(self, name: str) -> Iterator[None]:
        """A limit on file size makes every write fail, and needs no root to mount a small disk."""
        reports = self.bed.probe.collect(DiagnosticArray, "/diagnostics")
        resource.prlimit(self.bed.process(name).pid, resource.RLIMIT_FSIZE, (0, 0))
        yield

        def noticed() -> bool:
            statuses = (status for report in list(reports) for status in report.status)
            return any(s.name.startswith(name) and s.level == DiagnosticStatus.ERROR for s in statuses)

        if not self.bed.wait(DIAGNOSIS_S, until=noticed):
            raise HeedError(f"the {name} did not report the full disk.")
        self.spent = True


INJECTIONS: dict[str, Callable[[Stage, str], AbstractContextManager[None]]] = {
    "nothing": lambda _stage, _target: nullcontext(),
    "stream": Stage.stream,
    "killed": Stage.killed,
    "frozen": Stage.frozen,
    "link": Stage.link,
    "clock": Stage.clock,
    "cores_busy": Stage.cores_busy,
    "disk_full": Stage.disk_full,
}


@contextmanager
def staged(setup: Setup) -> Iterator[Stage]:
    with testbed(Rig(mode=setup.mode, cockpit=setup.observers, record=str(setup.observers))) as bed:
        yield Stage(bed, setup)
