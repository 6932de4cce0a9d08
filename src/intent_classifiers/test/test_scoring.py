import csv
import json
import runpy
from dataclasses import replace

import numpy as np
import pytest

from heed_recordings.sources import read_recording
from intent_classifiers.evaluation.scores import score
from intent_classifiers.evaluation.text import describe
from intent_classifiers.timeline import timeline, write_csv
from intent_classifiers.training import train_profile
from signal_sync.streams import Label

GESTURES = ["left", "right", "my_own", "hover", "to_relax", "unknown"]


def decisions(column, values, period=0.25):
    return [{"time": (row + 1) * period, column: value} for row, value in enumerate(values)]


def gestures(letters):
    """A decision every quarter of a second."""
    names = {"l": "left", "r": "right", "h": "hover", ".": "unknown"}
    return decisions("gesture", [names[letter] for letter in letters.replace(" ", "")])


def cues(*names):
    return [Label(2.0 * place, 2.0 * place + 2, name) for place, name in enumerate(names)]


def test_a_cue_is_obeyed_ignored_or_taken_for_another():
    flown = gestures("..ll.... ........ .rrrl... hhlhhlhh")
    scores = score([(flown, cues("left", "left", "right", "hover"))])
    assert scores == {
        "cues": 3,
        "obeyed": 0.3333,
        "wrong": 0.3333,
        "named": 0.6667,
        "held": 0.1875,
        "delay_s": 0.625,
        "false_commands": 2,
        "idle_hours": 0.0006,
        "false_commands_per_hour": 3600.0,
        "confusion": {
            "left": {"left": 1, "right": 0, "no command": 1},
            "right": {"left": 1, "right": 0, "no command": 0},
            "hover": {"left": 1, "right": 0, "no command": 0},
        },
    }
    assert describe(scores).splitlines()[-4:] == [
        "cued \\ result  left  right  no command",
        "left              1      .           1",
        "right             1      .           .",
        "hover             1      .           .",
    ]


@pytest.mark.parametrize(
    ("flown", "obeyed", "false"), [("........ l.......", 1, 0), ("........ .l......", 0, 1)]
)
def test_a_command_may_trail_its_cue_by_a_quarter_of_a_second(flown, obeyed, false):
    scores = score([(gestures(flown), cues("left", "hover"))])
    assert (scores["obeyed"], scores["false_commands"]) == (obeyed, false)


def test_distraction_is_ranked_across_takes():
    def take(state, grades):
        rows = decisions("distraction", [0.99, *grades], period=1.0)
        return [row | {"distracted": int(row["distraction"] > 0.5)} for row in rows], [Label(0, 9, state)]

    attentive, distracted = take("attentive", [0.1, 0.2, 0.3, 0.6]), take("distracted", [0.4, 0.9])
    assert score([attentive, distracted]) == {
        "flagged_while_attentive": 0.25,
        "flagged_while_distracted": 0.5,
        "auc": 7 / 8,
    }
    assert score([attentive])["auc"] is None


def test_concentration_is_no_gesture():
    flags = [1, 0, 0, 1, 0, 1, 1, 1]
    rows = [row | {"gesture": "left"} for row in decisions("concentrating", flags, period=1.0)]
    assert score([(rows, [Label(0, 4, "resting"), Label(4, 8, "concentrating")])]) == {
        "concentration_accuracy": 0.8333,
        "concentrating_while_resting": 0.3333,
    }


def test_a_part_that_made_no_decision_is_not_scored():
    assert score([(gestures("llllllll"), [Label(0, 2, "distracted")])]) == {}
    assert score([(decisions("distracted", [0] * 8), cues("left"))]) == {}


@pytest.fixture
def assert_equals_reference(datasets, tmp_path):
    """The data sets come with a scorer of their own, which reads the files of `heed predict`."""
    script = datasets.parent / "tools" / "score.py"
    if not script.is_file():
        pytest.skip(f"the reference scorer is not at {script}")
    reference = runpy.run_path(str(script))["score"]

    def check(rows, labels):
        with (tmp_path / "timeline.csv").open("w") as file:
            write_csv(rows, file)
        with (tmp_path / "labels.csv").open("w") as file:
            spans = [(label.start, label.end, label.name) for label in labels]
            csv.writer(file).writerows([("start", "end", "label"), *spans])
        expected = reference(tmp_path / "timeline.csv", tmp_path / "labels.csv")
        ours = json.loads(json.dumps(score([(rows, labels)])))
        assert {name: ours[name] for name in expected} == expected
        return expected

    return check


def random_labels(rng, names, count):
    """On a grid of eighths, so that decisions fall right on their edges; some leave gaps and some overlap."""
    starts = np.cumsum(rng.integers(4, 20, count + 1)) / 8
    ends = starts[1:] + rng.choice([0, 0, 0, -0.25, 0.25], count)
    return [
        Label(*span)
        for span in zip(starts.tolist(), ends.tolist(), rng.choice(names, count).tolist(), strict=False)
    ]


@pytest.mark.parametrize("seed", range(4))
def test_scores_equal_the_references_on_random_timelines(assert_equals_reference, seed):
    rng = np.random.default_rng(seed)
    for _ in range(20):
        decided = np.repeat(rng.choice(GESTURES, 200), rng.integers(1, rng.integers(2, 20), 200))[:400]
        period = float(rng.choice([1 / 8, 10 / 128, 0.125001]))
        rows = decisions("gesture", decided.tolist(), period)
        del rows[0]["gesture"]
        for row in rows[rng.integers(30) :]:
            row.update(distracted=int(rng.integers(2)), distraction=rng.random())
        labels = random_labels(rng, GESTURES, 25) + random_labels(rng, ["attentive", "distracted"], 15)
        assert len(assert_equals_reference(rows, sorted(labels, key=lambda label: label.start))) == 10


@pytest.mark.parametrize(
    ("person", "learnt", "tested", "models", "telling", "seconds"),
    [
        ("flicks/p02", "refit", "test", {"gesture": "lda"}, "wrong", 80),
        ("attention/p01", "attentive", "eyes-closed", {}, "flagged_while_distracted", 20),
    ],
)
def test_scores_equal_the_references_on_real_timelines(
    assert_equals_reference, datasets, tmp_path, person, learnt, tested, models, telling, seconds
):
    def opening(take):
        whole = read_recording(datasets / person / take)
        return replace(
            whole, streams={n: s.between(-np.inf, whole.start + seconds) for n, s in whole.streams.items()}
        )

    profile, recording = (
        train_profile([opening(learnt)], tmp_path / "profile", models=models),
        opening(tested),
    )
    assert assert_equals_reference(timeline(profile, recording), recording.labels)[telling] > 0
