"""Read a small JSON or YAML file as plain data, for `schema.parse` to check."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

import yaml

from heed_node.errors import HeedError

MOST_BYTES = 1_000_000
CORRECT_IT = "Correct it, and save it as UTF-8."


def read_json(path: Path, remedy: str = CORRECT_IT) -> Any:
    return parse_json(_read(path), str(path), remedy)


def parse_json(content: bytes | str, where: str, remedy: str = CORRECT_IT) -> Any:
    try:
        return json.loads(content, object_pairs_hook=_table)
    except (ValueError, RecursionError) as error:
        raise HeedError(f"{where}: is not valid JSON ({error}). {remedy}") from error


def read_yaml(path: Path) -> Any:
    try:
        return yaml.load(_read(path), _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise HeedError(f"{path}{line}: {error.problem}.") from error
    except yaml.YAMLError as error:
        raise HeedError(f"{path}: is not text in UTF-8 or UTF-16. Save it as UTF-8.") from error
    except (ValueError, RecursionError) as error:  # an impossible date, or endless nesting
        raise HeedError(f"{path}: is not valid YAML: {error}.") from error


def refuse_other_format(data: object, known: int, where: str) -> None:
    """Call this before parsing: a later format's keys would be reported as misspelt."""
    version = data.get("format") if isinstance(data, dict) else None
    if isinstance(version, int) and version != known:
        raise HeedError(f"{where}: has format {version}, and this Heed reads {known}. Update Heed.")


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise HeedError(f"{path}: cannot be read: {error.strerror}.") from error
    if len(content) > MOST_BYTES:
        raise HeedError(f"{path}: is over {MOST_BYTES} bytes, too large to be this kind of file.")
    return content


# Both libraries would let the last of two equal keys win, in silence.


def _table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise ValueError(f"{key!r:.60} is given twice")
    return dict(pairs)


class _Loader(yaml.SafeLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                problem = f"{key.value!r:.60} is given twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)
