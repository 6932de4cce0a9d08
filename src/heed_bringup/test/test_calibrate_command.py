import json
import shutil
from pathlib import Path

import pytest

from heed_bringup.cli import main
from heed_cockpit.pilots import Pilot
from heed_node.errors import HeedError
from heed_node.files import data_home

pytestmark = pytest.mark.graph

SIMULATED = "--armband sim --headset sim"
FIXTURES = Path(__file__).parent / "fixtures"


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


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda manifest: manifest["distraction"].update(too_poor=True), "scored too poorly"),
        (lambda manifest: manifest.pop("concentration", None), "has not calibrated hands-free"),
    ],
)
def test_a_hands_free_refit_refuses_an_unfit_profile_at_once(heed, spoil, complaint):
    file = shutil.copytree(FIXTURES / "profile-0.1", Pilot("Ada").profile) / "profile.json"
    spoil(manifest := json.loads(file.read_text()))
    file.write_text(json.dumps(manifest | {"simulated": True}))
    options = ["ADA", "--refit", "--mode", "hands-free", *SIMULATED.split()]
    assert complaint in heed("calibrate", *options, status=2).err
    assert [path.name for path in Pilot("Ada").folder.parent.glob("*/*")] == ["profile"]


def test_a_resumed_calibration_records_beside_the_earlier_bag(tmp_path):
    from heed_bringup.calibration import _vacant_bag

    bag = tmp_path / "mine.rosbag2"
    assert _vacant_bag(bag) == bag
    shutil.copytree(FIXTURES / "flight-0.1.bag", bag)
    assert _vacant_bag(bag) == tmp_path / "mine-2.rosbag2"
    with pytest.raises(HeedError, match="already exists"):
        _vacant_bag(tmp_path)
