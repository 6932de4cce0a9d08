"""A graph that can be broken, and each way of breaking it: a block that mends the fault as it ends."""

import copy
import os
import resource
import signal
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import TwistStamped
from gesture_msgs.msg import Gesture
from std_msgs.msg import String

from heed_bringup.bench.bed import PATIENCE_S
from heed_bringup.bench.faults.cases import CUT_S, JUMPS_S, RIVAL_PERIOD_S, TOPICS, Case, Setup
from heed_bringup.bench.faults.clock import SettableClock
from heed_bringup.bench.faults.spoiling import TAPS, Relay
from heed_bringup.bench.testbed import Testbed, testbed
from heed_bringup.rig import Rig
from heed_node import qos
from heed_node.errors import HeedError
from heed_node.stamps import header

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
        bed.configure("flight_supervisor", **setup.rules)
        for name in bed.specs:
            # The simulator keeps the true time, since its log is the evidence.
            environment = self._clock.environment if self._clock and name != "tello_sim" else {}
            remappings = self._relay.remappings if self._relay and name == self._relay.source else {}
            bed.start(name, environment=environment, remappings=remappings)

    def inject(self, case: Case) -> AbstractContextManager[None]:
        self._await_nodes()
        return nullcontext() if case.fault == "nothing" else getattr(self, case.fault)(*case.target.split())

    def _await_nodes(self) -> None:
        """A node that is still starting is not yet there to be broken."""

        def missing() -> set[str]:
            return self.bed.specs.keys() - set(self.bed.probe.node.get_node_names())

        if not self.bed.wait(PATIENCE_S, until=lambda: not missing()):
            raise HeedError(f"{', '.join(sorted(missing()))} did not start.")

    @contextmanager
    def stream(self, _stream: str, fault: str) -> Iterator[None]:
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
    def rival(self, stream: str) -> Iterator[None]:
        """A stray node that asks for another direction, or that repeats what it hears."""
        node, topic = self.bed.probe.node, TOPICS[stream]
        kind = TAPS[stream].kind if stream in TAPS else TwistStamped
        heard, publisher = self.bed.probe.collect(kind, topic), node.create_publisher(kind, topic, qos.STREAM)
        sideways = TwistStamped()
        sideways.twist.linear.y = 1.0
        wishes = {"cmd_vel": sideways, "gesture": Gesture(gesture="left", command="left", band_fits=True)}

        def meddle() -> None:
            if stream in wishes:
                message = copy.copy(wishes[stream])
                message.header = header(node.now())
                publisher.publish(message)
            elif heard:
                publisher.publish(heard[-1])

        timer = node.create_timer(RIVAL_PERIOD_S, meddle)
        yield
        timer.cancel()
        self.bed.wait(2 * RIVAL_PERIOD_S)
        node.destroy_publisher(publisher)

    @contextmanager
    def cores_busy(self) -> Iterator[None]:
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


@contextmanager
def staged(setup: Setup) -> Iterator[Stage]:
    with testbed(Rig(mode=setup.mode, cockpit=setup.observers, record=str(setup.observers))) as bed:
        yield Stage(bed, setup)
