import csv

import cv2
import numpy as np
import pytest

from heed_bringup.cli import main


@pytest.fixture
def pictures(tmp_path):
    skin = np.full((100, 140), 150, np.uint8)
    cv2.imwrite(str(tmp_path / "shut.png"), skin)
    cv2.imwrite(str(tmp_path / "left, open.png"), cv2.circle(skin, (60, 45), 11, 40, -1))
    return [str(tmp_path / "left, open.png"), str(tmp_path / "shut.png")]


def test_prints_a_row_for_each_picture(pictures, capsys):
    assert main(["pupils", *pictures]) == 0
    header, seen, unseen = csv.reader(capsys.readouterr().out.splitlines())
    assert (header, seen[0], unseen) == (["file", "x", "y"], pictures[0], [pictures[1], "", ""])
    assert (float(seen[1]), float(seen[2])) == pytest.approx((60, 45), abs=0.3)


def test_a_bad_file_gives_one_line_and_no_table(pictures, capfd, tmp_path):
    (tmp_path / "cut.png").write_bytes((tmp_path / "shut.png").read_bytes()[:60])
    assert main(["pupils", *pictures, str(tmp_path / "cut.png")]) == 2
    output, errors = capfd.readouterr()
    assert (output, errors.count("\n")) == ("", 1)
    assert "cut.png" in errors
