"""Notice that a topic which should have one publisher has two."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

REMEMBERED_S = 1.0  # the last messages of a publisher that has left may still be in the queue


def publishers_of(node: Any, topic: str) -> tuple[str, ...]:
    """Their nodes' names. A lone publisher's is left empty, since looking it up costs more than counting."""
    resolved = node.resolve_topic_name(topic)
    if (count := node.count_publishers(resolved)) < 2:
        return ("",) * count
    return tuple(sorted(info.node_name for info in node.get_publishers_info_by_topic(resolved)))


class Rivals:
    def __init__(self) -> None:
        self._seen: dict[str, tuple[float, str]] = {}

    def note(self, now: float, topic: str, publishers: Sequence[str]) -> None:
        if len(publishers) > 1:
            cause = f"{topic} has {len(publishers)} publishers: {', '.join(publishers)}. Stop the stray one."
            self._seen[topic] = (now, cause)

    def cause(self, now: float, topics: Iterable[str]) -> str:
        """A sentence on the first of these topics that is contested; empty if none is."""
        if not self._seen:
            return ""
        seen = (self._seen.get(topic, (-math.inf, "")) for topic in topics)
        return next((cause for when, cause in seen if now - when < REMEMBERED_S), "")
