import re

import pytest

from heed_bringup import parameter_file
from heed_node.errors import HeedError

GOOD = "/flight_supervisor:\n  ros__parameters:\n    ceiling: 1.5\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_file_reads_however_it_was_saved(tmp_path, encoding, newline):
    path = tmp_path / "limits.yaml"
    path.write_text(GOOD, encoding=encoding, newline=newline)
    assert parameter_file.read(path) == {"flight_supervisor": {"ceiling": 1.5}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GOOD.replace("supervisor", "superviser"), "Did you mean 'flight_supervisor'?"),
        (GOOD.replace("ros__", "ros_"), "Did you mean 'ros__parameters'?"),
        (GOOD + "    ceiling: 9\n", "line 4: 'ceiling' is given twice"),
        (GOOD + "\tfloor: 1\n", "line 4"),
        ("flight_supervisor:\n  ceiling: 1.5\n", "Did you mean 'ros__parameters'?"),
        (GOOD.replace("1.5", "[1, 2]"), "'ceiling' must be one value"),
        (GOOD.replace("ceiling: 1.5", "drone: tello"), "'drone' cannot be set in a file"),
        ("/left" + GOOD, "is not in this rig's namespace"),
        (GOOD.replace("ceiling: 1.5", "poor_profile: false"), "cannot be set in a file"),
        ("gesture_classifier: {ros__parameters: {profile: other}}", "'profile' cannot be set in a file"),
        ("- a list", "must be a table"),
        ("!!python/object/apply:os.getcwd []", "line 1"),
        ("caf\xe9: 1", "Save it as UTF-8"),
        ("#" * 1_000_001, "too large"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, content, message):
    path = tmp_path / "limits.yaml"
    path.write_text(content, encoding="latin-1")
    with pytest.raises(HeedError, match=f"limits.yaml.*{re.escape(message)}"):
        parameter_file.read(path)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(HeedError, match=r"absent\.yaml: cannot be read: No such file"):
        parameter_file.read(tmp_path / "absent.yaml")
