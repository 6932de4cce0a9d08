"""The model that comes with Heed, and what is known of the people whom it was learnt from."""

import dataclasses
import json
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from heed_node import schema
from heed_node.documents import read_json
from heed_node.files import staged

FOLDER = Path(__file__).parent
NETWORK_FILE, FACTS_FILE = "model.onnx", "model.json"


@dataclass(frozen=True)
class Facts:
    credit: str
    people: tuple[str, ...]  # a digest of each one's EEG, so that a benchmark can tell whom to leave out
    usual_bands: tuple[float, ...]  # uV^2/Hz in each band, with open eyes: the median electrode's
    loudest_bands: tuple[float, ...]  # and that of the loudest in a hundred
    caught: tuple[float, ...]  # by layout: the share of closed-eye time, in people who were left out


@dataclass(frozen=True)
class EyesModel:
    network: bytes  # from a row of inputs to a score for each layout: 0 is open, and 1 the usual threshold
    facts: Facts

    @classmethod
    def read(cls, folder: Path) -> "EyesModel":
        path = folder / FACTS_FILE
        return cls((folder / NETWORK_FILE).read_bytes(), schema.parse(Facts, read_json(path), str(path)))

    def write(self, folder: Path) -> None:
        lines = (f' "{key}": {json.dumps(value)}' for key, value in dataclasses.asdict(self.facts).items())
        with (
            staged(folder / NETWORK_FILE, force=True) as one,
            staged(folder / FACTS_FILE, force=True) as other,
        ):
            one.write_bytes(self.network)
            other.write_text("{\n" + ",\n".join(lines) + "\n}\n")


_stand_in: ContextVar[EyesModel | None] = ContextVar("stand_in", default=None)


def eyes_model() -> EyesModel:
    return _stand_in.get() or _shipped()


@contextmanager
def standing_in(model: EyesModel) -> Iterator[None]:
    """Train with another model, such as one that has never seen the person who is measured."""
    token = _stand_in.set(model)
    try:
        yield
    finally:
        _stand_in.reset(token)


@cache
def _shipped() -> EyesModel:
    return EyesModel.read(FOLDER)
