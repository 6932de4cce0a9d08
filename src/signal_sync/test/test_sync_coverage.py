from collections import Counter

from heed_node.health import Level
from signal_sync.coverage import Coverage


def test_each_stream_is_called_present_patchy_dead_or_missing():
    coverage = Coverage(["whole", "patchy", "dead", "missing"])
    coverage.note(0.0, frozenset({"whole", "dead"}))
    coverage.note(10.0, frozenset({"whole", "patchy"}))
    coverage.note(10.1, frozenset({"whole"}))
    health = coverage.health(10.2, Counter(whole=3))
    assert [entry.level for entry in health.values()] == [Level.OK, Level.WARN, Level.ERROR, Level.WARN]
    assert health["patchy"].values["present"] == 0.5
    assert health["whole"].values["malformed"] == 3
    assert health["missing"].message.startswith("missing")
