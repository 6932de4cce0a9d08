import json
from importlib.util import find_spec

import numpy as np
import pytest

from heed_bringup.bench.accuracy.case import Case
from heed_bringup.bench.accuracy.sets import SETS
from heed_bringup.bench.accuracy.tables import summary
from heed_recordings.folder import write_folder
from signal_sync.streams import EMG, EMG_CHANNELS, Label, Recording, Stream

needs_torch = pytest.mark.skipif(not find_spec("torch"), reason="needs PyTorch: ./heed setup --torch")


def write_arm(folder, made, cued=None):
    """A gesture every other second, each on a channel of its own."""
    times = np.arange(1, 400 * len(made) + 201) / 200
    values = np.random.default_rng(len(made)).normal(0, 2, (len(times), 8)).astype(np.float32)
    labels = [Label(0, 1, "hover")]
    for place, (gesture, name) in enumerate(zip(made, cued or made, strict=True)):
        start = 2 * place + 1
        values[200 * start : 200 * (start + 1), ["left", "right"].index(gesture)] *= 20
        labels += [Label(start, start + 1, name), Label(start + 1, start + 2, "hover")]
    write_folder(Recording({EMG: Stream(times, values, EMG_CHANNELS, 200.0)}, tuple(labels)), folder)


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    """Two made-up arms: `exact` obeys every cue of its test, and `sloppy` gets one of four wrong."""
    root = tmp_path_factory.mktemp("data")
    for person, made in (("exact", ["left", "right"] * 2), ("sloppy", ["left", "right", "left", "left"])):
        write_arm(root / "holds" / person / "calibrate", ["left", "right"] * 4)
        write_arm(root / "holds" / person / "test", made, cued=["left", "right"] * 2)
    return root


@pytest.fixture
def train(heed, data, tmp_path):
    def run(model, *options):
        calibration = data / "holds/exact/calibrate"
        heed("train", calibration, "--out", tmp_path / model, "--gesture-model", model, *options)
        return tmp_path / model

    return run


@pytest.mark.parametrize("model", [[], ["--gesture-model", "lda"], ["--event-model", "knn"]])
def test_epochs_are_refused_for_a_model_that_has_none(heed, data, tmp_path, model):
    complaint = heed(
        "train", data / "holds/exact/calibrate", "--out", tmp_path, "--epochs", 5, *model, status=2
    ).err
    assert "--epochs: no model that this trains has epochs" in complaint
    assert "lstm, cnn, autoencoder, mlp" in complaint


def test_evaluate_pools_its_recordings(heed, train, data):
    profile, tests = train("lda"), sorted(data.glob("holds/*/test"))
    scores = json.loads(heed("evaluate", profile, *tests, "--json").out)
    assert (scores["cues"], scores["obeyed"], scores["wrong"]) == (8, 7 / 8, 1 / 8)
    assert scores["confusion"]["right"] == {"left": 1, "right": 3, "no command": 0}
    lines = [line.split() for line in heed("evaluate", profile, *tests).out.splitlines()]
    assert ["obeyed", "87.5%"] in [line[:2] for line in lines]
    assert ["right", "1", "3", "."] in lines


def test_evaluate_gives_a_curve_and_flies_with_the_lock(heed, train, data, tmp_path):
    profile, test, stray = train("lda"), data / "holds/exact/test", tmp_path / "stray"
    write_arm(stray, ["left"] * 4, cued=["unknown"] * 4)

    def moves(*options):
        return json.loads(heed("evaluate", profile, stray, "--json", *options).out)["drone"]

    assert (
        moves()["unbidden_moves_per_hour"] > moves("--wake-gesture", "right")["unbidden_moves_per_hour"] == 0
    )
    assert "Did you mean 'right'?" in heed("evaluate", profile, test, "--wake-gesture", "rihgt", status=2).err
    lines = [
        line.split() for line in heed("evaluate", profile, test, "--curve", "--no-drone").out.splitlines()
    ]
    heading = lines.index(
        ["least_confidence", "obeyed", "wrong", "false_commands", "false_commands_per_hour"]
    )
    assert lines[heading + 1] == ["0", "100.0%", "0.0%", "0", "0.0"]


def test_evaluate_refuses_what_it_cannot_score_or_draw(heed, train, data, tmp_path):
    profile, test, labels = train("lda"), data / "holds/exact/test", tmp_path / "labels.csv"
    labels.write_text("start,end,label\n0,5,attentive\n")
    assert (
        f"{test}: has no labels for what" in heed("evaluate", profile, test, "--labels", labels, status=2).err
    )
    assert (
        "only cnn has" in heed("evaluate", profile, test, "--occlusion", tmp_path / "map.png", status=2).err
    )


@needs_torch
def test_evaluate_draws_a_cnns_occlusion_map(heed, train, data, tmp_path):
    evaluate = ("evaluate", train("cnn", "--epochs", 30), data / "holds/exact/test", "--occlusion")
    picture = tmp_path / "map.svg"
    picture.write_text("mine")
    assert "already exists" in heed(*evaluate, picture, status=2).err
    assert "End it with .png" in heed(*evaluate, tmp_path / "map.txt", status=2).err
    assert "obeyed" in heed(*evaluate, picture, "--force").out
    assert all(f"<!-- {title} -->" in picture.read_text() for title in ("left", "right", "channel"))


def test_the_benchmark_takes_means_over_people_and_measures_nobody_twice(heed, data, tmp_path, monkeypatch):
    monkeypatch.setenv("HEED_DATASETS", str(data))
    bench = ("bench", "accuracy", "--model", "lda", "--keep", tmp_path)
    sets = json.loads(heed(*bench, "--json").out)["sets"]
    assert list(sets) == ["holds"]
    lda = sets["holds"]["lda"]
    assert (lda["obeyed"], lda["people"]["exact"]["obeyed"], lda["people"]["sloppy"]["obeyed"]) == (
        0.875,
        1,
        0.75,
    )
    assert all(lda[cost] > 0 for cost in ("train_s", "peak_mb", "times_real_time", "decision_ms"))
    kept = tmp_path / "holds/lda/sloppy.json"
    kept.write_text(kept.read_text().replace('"obeyed": 0.75', '"obeyed": 0.125'))
    title, heading, row, worst = heed(*bench, "--person", "sloppy").out.splitlines()
    assert title == "holds: means over sloppy"
    assert dict(zip(heading.split(), row.split(), strict=True))["obeyed"] == "12.5%"
    assert "12.5% sloppy" in worst


def test_each_figure_of_the_flicks_comes_from_its_own_take(tmp_path):
    both = ["left", "right"]
    write_arm(tmp_path / "calibrate", both * 4)
    write_arm(tmp_path / "test", ["left", "right", "left", "left"], cued=both * 2)
    write_arm(tmp_path / "everyday", ["left"], cued=["unknown"])
    write_arm(tmp_path / "refit", both[::-1] * 3, cued=both * 3)  # the band is on the other way round
    write_arm(tmp_path / "next-day", both[::-1], cued=both)
    write_arm(tmp_path / "positions", ["right", "right"], cued=both)
    write_arm(tmp_path / "untaught", ["left", "right"], cued=["unknown"] * 2)

    figures = SETS["flicks"].measure(Case(tmp_path, "lda", None, tmp_path / "scratch"))

    assert (figures["obeyed"], figures["wrong"]) == (0.75, 0.25)
    assert figures["false_commands_per_hour"] == 3600 / 3
    assert (figures["next_day_obeyed"], figures["next_day_wrong"]) == (1, 0)
    assert (figures["no_refit_obeyed"], figures["positions_obeyed"]) == (0, 0.5)
    assert figures["untaught_per_100"] == 100 * 2 / 5


def test_a_figure_that_someone_lacks_is_the_mean_of_the_others():
    people = {
        "exact": {"delay_s": None, "held": None, "peak_mb": 300},
        "sloppy": {"delay_s": 0.5, "peak_mb": 200},
    }
    assert summary(people) == {"delay_s": 0.5, "held": None, "peak_mb": 300, "people": people}


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--set", "flicks"], "flicks: has no people's folders"),
        (["--model", "autoencoder"], "has no recordings for this choice"),
        (["--model", "lda", "--person", "exact", "--person", "nobody"], "no person 'nobody'"),
        (["--epochs", "ltsm=3"], "Did you mean 'lstm'?"),
        (["--model", "lda", "--epochs", "lstm=3"], "lstm is not among the models"),
        (["--epochs", "lstm=0"], "a whole number, from 1"),
        pytest.param(["--model", "pretrained-cnn"], "has nobody to pre-train on", marks=needs_torch),
    ],
)
def test_the_benchmark_refuses_a_bad_choice(heed, data, options, complaint):
    assert complaint in heed("bench", "accuracy", "--data", data, *options, status=2).err
