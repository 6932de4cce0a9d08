"""Find the pupil in infrared pictures of one eye, and print its centre as CSV: file,x,y.

x and y are in pixels from the centre of the top left pixel, and are empty where no pupil is seen.
"""

import argparse
import csv
import io
import os
import sys
from pathlib import Path

EXAMPLE = "heed pupils eyes/*.png > centres.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("images", nargs="+", metavar="IMAGE", help="an image file of any size")


def run(arguments: argparse.Namespace) -> int:
    from gaze_tracker.pictures import read_picture
    from gaze_tracker.pupil import find_pupil

    # Nothing is printed until every file has been read.
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow(("file", "x", "y"))
    for name in arguments.images:
        pupil = find_pupil(read_picture(Path(name)))
        writer.writerow((name, f"{pupil.x:.2f}", f"{pupil.y:.2f}") if pupil else (name, "", ""))
    sys.stdout.buffer.write(os.fsencode(table.getvalue()))  # a name need not be valid text
    return 0
