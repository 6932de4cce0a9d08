"""A node that a command, a benchmark or a test uses to watch and drive a graph from its own thread."""

import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import rclpy
from rclpy.exceptions import InvalidHandle
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import QoSProfile
from rclpy.signals import SignalHandlerOptions

from heed_node import qos
from heed_node.errors import HeedError
from heed_node.network import keep_discovery_local
from heed_node.node import STOP_POLL_S, HeedNode

# A service can be found before it has found its new client, and Fast DDS then drops the response.
INTRODUCTION_S = 0.3


class Probe:
    def __init__(self, namespace: str = "") -> None:
        keep_discovery_local()
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self.node = HeedNode(
            f"heed_probe_{os.getpid()}",
            namespace=namespace,
            context=self._context,
            start_parameter_services=False,
        )
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._clients: dict[str, Any] = {}
        self._thread = threading.Thread(target=self._spin, name="probe", daemon=True)
        self._thread.start()

    def __enter__(self) -> "Probe":
        return self

    def __exit__(self, *_: object) -> None:
        self.node.finished = True
        self._thread.join()
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.try_shutdown()

    def watch(
        self, kind: Any, topic: str, callback: Callable[[Any], None], profile: QoSProfile = qos.STREAM
    ) -> None:
        self.node.create_subscription(kind, topic, callback, profile)

    def collect(self, kind: Any, topic: str, profile: QoSProfile = qos.STREAM) -> list[Any]:
        """A list that grows as messages arrive."""
        messages: list[Any] = []
        self.watch(kind, topic, messages.append, profile)
        return messages

    def call(self, kind: Any, service: str, request: Any = None, timeout: float = 30.0) -> Any:
        if is_new := service not in self._clients:
            self._clients[service] = self.node.create_client(kind, service)
        client = self._clients[service]
        if not client.wait_for_service(timeout):
            raise HeedError(f"{service}: nobody offers this service. Is its node running?")
        if is_new:
            time.sleep(INTRODUCTION_S)
        answered = threading.Event()
        future = client.call_async(request or kind.Request())
        future.add_done_callback(lambda _: answered.set())
        if not (answered.wait(timeout) or future.done()):
            raise HeedError(f"{service}: no answer within {timeout} s.")
        return future.result()

    def _spin(self) -> None:
        while not self.node.finished:
            with suppress(InvalidHandle):  # the owner's thread destroyed a subscription just now
                self._executor.spin_once(timeout_sec=STOP_POLL_S)
