"""Train and score every model on every set of real recordings, beside the lda baseline.

The recordings lie in DATA/SET/PERSON/TAKE. A person's model learns only from their `calibrate`, and the
figures are means over people. The closed-eyes model is learnt again without the person measured.
At their published epochs the networks take hours: see --epochs and --keep.
"""

import argparse
import json
import os
import sys
import tempfile
from pathlib import Path

from heed_bringup.bench.accuracy.case import PRETRAINED, PRETRAINING_SET
from heed_bringup.bench.accuracy.running import Run, people_in
from heed_bringup.bench.accuracy.sets import SETS
from heed_bringup.bench.accuracy.tables import summary, table
from heed_bringup.commands.train import epochs
from heed_node.errors import HeedError, suggestion
from intent_classifiers.published.extra import require_torch

EXAMPLE = "heed bench accuracy --set flicks --model default --model lda --json"
MODELS = tuple(dict.fromkeys(model for data_set in SETS.values() for model in data_set.models))
NETWORKS = tuple(dict.fromkeys(model for data_set in SETS.values() for model in data_set.networks))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    checkout = Path(os.environ.get("HEED_CHECKOUT", ".")).resolve()
    parser.add_argument(
        "--data",
        type=Path,
        metavar="DIR",
        default=Path(os.environ.get("HEED_DATASETS") or checkout.parent / "shared" / "data"),
        help="the folder of the sets; default: $HEED_DATASETS, or else %(default)s",
    )
    parser.add_argument("--set", action="append", choices=SETS, help="only this set; may be repeated")
    parser.add_argument("--model", action="append", choices=MODELS, help="only this model; likewise")
    parser.add_argument("--person", action="append", help="only this person, such as p01; likewise")
    parser.add_argument(
        "--epochs",
        action="append",
        type=_model_epochs,
        default=[],
        metavar="MODEL=N",
        help="train this network for N epochs; likewise",
    )
    parser.add_argument(
        "--keep",
        type=Path,
        metavar="DIR",
        help="keep each person's figures here and reuse them; empty it when the code changes",
    )
    parser.add_argument("--json", action="store_true", help="print JSON, with each person's figures too")


def run(arguments: argparse.Namespace) -> int:
    plan = _plan(arguments)
    with tempfile.TemporaryDirectory(prefix="heed-accuracy-") as scratch:
        measuring = Run(arguments.data, arguments.keep or Path(scratch), dict(arguments.epochs))
        results = {
            name: {model: summary(measuring.figures(name, model, people), SETS[name]) for model in models}
            for name, (models, people) in plan.items()
        }
    if arguments.json:
        print(json.dumps({"epochs": dict(arguments.epochs), "sets": results}))
    else:
        print("\n\n".join(table(name, SETS[name], models) for name, models in results.items()))
    return 0


def _plan(arguments: argparse.Namespace) -> dict[str, tuple[list[str], list[Path]]]:
    """The models and people of each set. What is asked for by name must be there; the rest may be missing."""
    plan = {}
    for name in dict.fromkeys(arguments.set or SETS):
        people = people_in(arguments.data / name)
        if not people and arguments.set:
            raise HeedError(f"{arguments.data / name}: has no people's folders. Name the sets' with --data.")
        people = [person for person in people if person.name in (arguments.person or [person.name])]
        models = [model for model in SETS[name].models if model in (arguments.model or MODELS)]
        if people and (models := [model for model in models if _can_train(name, model, arguments)]):
            plan[name] = (models, people)
    if not plan:
        raise HeedError(
            f"{arguments.data}: has no recordings for this choice of sets, models and people. "
            "Name their folder with --data; docs/data-sets.md gives its layout."
        )
    found = {person.name for _, people in plan.values() for person in people}
    for person in set(arguments.person or ()) - found:
        raise HeedError(f"{arguments.data}: these sets have no person {person!r}. Check --person.")
    chosen = {model for name in plan for model in SETS[name].models if model in (arguments.model or MODELS)}
    for model in dict(arguments.epochs).keys() - chosen:
        raise HeedError(f"--epochs: {model} is not among the models to be measured. Check --model and --set.")
    return plan


def _can_train(name: str, model: str, arguments: argparse.Namespace) -> bool:
    try:
        if model in SETS[name].networks:
            require_torch(model)
        if model == PRETRAINED and not people_in(arguments.data / PRETRAINING_SET):
            raise HeedError(f"{arguments.data / PRETRAINING_SET}: has nobody to pre-train on. Check --data.")
    except HeedError as error:
        if arguments.model:
            raise
        print(f"Leaving {model} out of {name}: {error}", file=sys.stderr)
        return False
    return True


def _model_epochs(text: str) -> tuple[str, int]:
    model, _, count = text.partition("=")
    if model not in NETWORKS:
        raise argparse.ArgumentTypeError(f"must be MODEL=N. {suggestion(model, NETWORKS).rstrip('.')}")
    return model, epochs(count)
