"""One run: publish the samples, and read the times off the drone's log."""

import math
import threading
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time

from heed_bringup.bench.bed import PATIENCE_S
from heed_bringup.bench.latency import floor, page
from heed_bringup.bench.latency.script import Change, Delivery, changes, deliveries, latencies
from heed_bringup.bench.testbed import Testbed, testbed
from heed_bringup.bench.usage import CORE_NODES, Usage
from heed_bringup.drone_log import Datagram
from heed_bringup.rig import Rig
from heed_node import qos
from heed_node.errors import HeedError
from intent_classifiers.profile import Profile
from signal_sync.messages import eeg_message, emg_message, imu_messages
from signal_sync.publishers import TOPICS
from signal_sync.streams import EEG, EMG, IMU, Stream

TAKE_OFF_S, PAGE_LOAD_S, LAST_ANSWER_S = 6.0, 12.0, 0.5
FLOOR_AFTER = 0.7  # of a window's period: the real path is quiet from then until the next window
ENCODERS = {EMG: emg_message, IMU: lambda chunk: next(imu_messages(chunk)), EEG: eeg_message}


class Sender(threading.Thread):
    """Stands in for the drivers, and feeds the floor between windows."""

    def __init__(self, bed: Testbed, planned: Sequence[Delivery], period: float) -> None:
        super().__init__(name="sender", daemon=True)
        self.sent: list[Delivery] = []
        self.floor_sent: list[float] = []
        self.halted = threading.Event()
        self.origin = math.nan
        self._planned, self._period = planned, period
        self._publishers = {
            name: bed.probe.node.create_publisher(*TOPICS[name], qos.STREAM) for name in ENCODERS
        }
        self._floor = bed.probe.node.create_publisher(*floor.HOPS[0])

    def start(self) -> None:
        self.origin = math.ceil(time.time() / self._period) * self._period
        super().start()

    def run(self) -> None:
        for delivery in self._planned:
            floor_due = (len(self.floor_sent) + FLOOR_AFTER) * self._period
            # Midway between two deliveries, so that neither path has to share a core with the other.
            if delivery.name == EMG and delivery.due >= floor_due:
                self._feed_floor(delivery.due - 0.005)
            chunk: Stream = delivery.chunk.shifted(self.origin)
            message = ENCODERS[delivery.name](chunk)
            published = self._publish_at(delivery.due, self._publishers[delivery.name], message)
            self.sent.append(replace(delivery, due=published, chunk=chunk))
            if self.halted.is_set():
                return

    def _feed_floor(self, due: float) -> None:
        message = floor.HOPS[0][0]()
        message.header.stamp = Time(sec=len(self.floor_sent))
        self.floor_sent.append(self._publish_at(due, self._floor, message))

    def _publish_at(self, due: float, publisher: Any, message: Any) -> float:
        if (early := self.origin + due - time.time()) > 0:
            time.sleep(early)
        published = time.time()
        publisher.publish(message)
        return published


def measure(seconds: float, cockpit: bool) -> dict[str, Any]:
    browser = page.find_browser() if cockpit else ""
    closed = (TAKE_OFF_S, TAKE_OFF_S + seconds)
    opened = (closed[1] + PAGE_LOAD_S, closed[1] + PAGE_LOAD_S + seconds)
    spells = [closed, opened] if cockpit else [closed]
    with testbed(Rig(cockpit=False)) as bed:
        profile = Profile.load(str(bed.specs["gesture_classifier"].parameters["profile"]))
        _start_nodes(bed)
        address = page.serve(bed) if cockpit else ""
        sender = Sender(
            bed, deliveries(spells, spells[-1][1] + LAST_ANSWER_S), profile.manifest.window.period
        )
        _await_nodes(bed)
        sender.start()
        try:
            bed.take_off()
            usage = Usage({name: bed.process(name).pid for name in CORE_NODES})
            bed.wait(sender.origin + closed[1] - time.time())
            cpu, rss = sum(usage.cpu_percent().values()), sum(usage.rss_mb().values())
            if cockpit:
                page.open_page(bed, browser, address)
                bed.wait(sender.origin + opened[1] - time.time())
                if not bed.probe.node.count_subscribers("tello/h264"):
                    raise HeedError(f"{browser} did not show the page's video. Check that it runs headless.")
            bed.wait(LAST_ANSWER_S)
        finally:
            sender.halted.set()
            sender.join()
        received = list(bed.received())

    expected = list(changes(profile, sender.sent))
    without_page, *with_page = (_timings(sender, spell, expected, received) for spell in spells)
    figures = {
        **without_page,
        "cpu_percent": round(cpu, 1),
        "rss_mb": round(rss, 1),
        "window_ms": _ms(profile.manifest.window.period / 2),
        "burst_ms": _ms(np.mean([change.waited for change in expected])),
        "voting_ms": _ms(np.mean([change.voting for change in expected if change.movements])),
    }
    for timings in with_page:
        figures |= {"cockpit": timings, "cockpit_adds_ms": round(timings["p50_ms"] - figures["p50_ms"], 2)}
    return figures


def _start_nodes(bed: Testbed) -> None:
    bed.start(*bed.specs.keys() - {"sim_pilot"})
    drone_port = int(str(bed.specs["tello_sim"].parameters["command_port"]))
    for hop in range(len(floor.HOPS)):
        bed.spawn(f"floor_{hop}", floor.command(hop, drone_port))


def _await_nodes(bed: Testbed) -> None:
    topics = [
        "sync/window",
        "intent/gesture",
        "intent/distraction",
        "cmd_vel",
        *(hop[1] for hop in floor.HOPS),
    ]
    node = bed.probe.node

    def ready() -> bool:
        linked = bed.state and "drone_link" not in bed.state.failed_checks
        return linked and all(node.count_publishers(t) * node.count_subscribers(t) for t in topics)

    if not bed.wait(PATIENCE_S, until=ready):
        raise HeedError("the graph did not start. A node's own message, above, may say why.")


def _timings(
    sender: Sender, spell: tuple[float, float], expected: Sequence[Change], received: Sequence[Datagram]
) -> dict[str, Any]:
    start, end = (sender.origin + offset for offset in spell)
    due = [change for change in expected if start <= change.published < end]
    ours = latencies(due, received)
    relayed = [
        datagram.time - sender.floor_sent[int(datagram.command.split()[1])]
        for datagram in received
        if datagram.command.startswith(floor.WORD) and start <= datagram.time < end
    ]
    if not (ours and relayed):
        raise HeedError(
            f"the drone got only {len(ours)} of {len(due)} changes of command, and {len(relayed)} datagrams "
            "from the relays. Measure on a less busy machine."
        )
    return {
        "p50_ms": _ms(np.percentile(ours, 50)),
        "p99_ms": _ms(np.percentile(ours, 99)),
        "floor_p50_ms": _ms(np.percentile(relayed, 50)),
        "floor_p99_ms": _ms(np.percentile(relayed, 99)),
        "changes": len(due),
        "timed": len(ours),
    }


def _ms(seconds: float | np.floating) -> float:
    return round(1000 * float(seconds), 2)
