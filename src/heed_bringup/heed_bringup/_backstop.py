"""The launcher's own guardian. It stops the drone if the bridge and the guardian both fail."""

import dataclasses
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from heed_bringup.node_spec import Graph
from heed_node import schema
from tello_bridge._post import Post
from tello_bridge.heartbeat import BACKSTOP
from tello_bridge.phase import Phase
from tello_bridge.settings import LinkSettings

TICK_S = 0.025
CONFIRMED = "The drone has confirmed that it is on the ground."
UNCONFIRMED = (
    "The drone has NOT confirmed a landing, and may still be in the air. "
    "It should land by itself 15 s after its last command. Keep clear of it."
)


@contextmanager
def backstop(graph: Graph) -> Iterator[None]:
    """Leave the block once the nodes have stopped. It then says what is known of the drone."""
    bridge = next((node for node in graph.nodes if node.executable == "tello_bridge"), None)
    if bridge is None:
        yield
        return
    names = {field.name for field in dataclasses.fields(LinkSettings)}
    link = {name: value for name, value in bridge.parameters.items() if name in names}
    post = Post(schema.parse(LinkSettings, link, "parameters of tello_bridge"), BACKSTOP)
    leaving = threading.Event()
    watch = threading.Thread(target=_watch, args=[post, leaving], name="backstop", daemon=True)
    watch.start()
    try:
        yield
    finally:
        leaving.set()
        watch.join()


def _watch(post: Post, leaving: threading.Event) -> None:
    guardian, flew = post.guardian, False
    while not leaving.wait(TICK_S):
        was_in_charge = guardian.in_charge
        post.tick()
        flew |= guardian.phase is not Phase.LANDED
        if guardian.in_charge and not was_in_charge:
            _say("The bridge and the guardian are silent. Telling the drone to stop, and then to land.")
    post.close()
    if flew:
        _say(CONFIRMED if guardian.confirmed else UNCONFIRMED)


def _say(sentence: str) -> None:
    with suppress(OSError):  # the terminal may be gone
        print(f"heed: {sentence}", file=sys.stderr, flush=True)
