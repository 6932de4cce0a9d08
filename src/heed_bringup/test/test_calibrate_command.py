import pytest

from heed_bringup.cli import main
from heed_node.files import data_home

pytestmark = pytest.mark.graph

SIMULATED = "--armband sim --headset sim"


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (f"{SIMULATED} --gestures up,lfet", "Did you mean 'left'?"),
        (f"{SIMULATED} --gestures relax", "relax commands nothing"),
        (f"{SIMULATED} --repetitions 1", "from 3 to 30"),
        (f"{SIMULATED} --spell nan", "must be a number"),
        (f"{SIMULATED} --refit", "has no profile to refit"),
        (f"{SIMULATED} --refit --spell 5", "Leave out --spell"),
        (f"{SIMULATED} {'x' * 41}", "too long for a pilot's name"),
        ("--armband none --headset sim", "needs an armband"),
        ("--armband recorded", "cannot follow cues"),
        ("--mode hands-free --no-cockpit", "need the cockpit's page"),
        ("--mode hands-free --gestures small", "Leave out --gestures"),
        ("--armband sim", "headset"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing(options, complaint, capsys):
    assert main(["calibrate", *options.split()]) == 2
    output = capsys.readouterr()
    assert complaint in output.err
    assert (output.out, output.err.count("\n")) == ("", 1)
    assert not data_home().exists()
