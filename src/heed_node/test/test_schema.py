import re
from dataclasses import dataclass, field

import pytest

from heed_node.errors import HeedError
from heed_node.schema import parse, setting


@dataclass(frozen=True)
class Limits:
    ceiling: float = setting(2.0, "Metres.", within=(0.5, 10))
    mode: str = setting("gesture", "How to steer.", choices=("gesture", "tilt"))


@dataclass(frozen=True)
class Plan:
    name: str
    limits: Limits | None = None
    stops: tuple[int, ...] = ()
    scores: dict[str, float] = field(default_factory=dict)


def test_nested_data_becomes_typed_values():
    data = {"name": "a", "limits": {"ceiling": 3}, "stops": [1, 2], "scores": {"x": 1}}
    plan = parse(Plan, data, "plan.json")
    assert plan == Plan("a", Limits(3.0), (1, 2), {"x": 1.0})
    assert type(plan.limits.ceiling) is float


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"limits": {"cieling": 3}}, "unknown key 'limits.cieling'. Did you mean 'ceiling'?"),
        ({"zzz": 3}, "unknown key 'zzz'. Choose from: limits, name, scores, stops."),
        ({"limits": {"ceiling": 11}}, "'limits.ceiling' must be from 0.5 to 10, not 11.0."),
        ({"limits": {"ceiling": float("nan")}}, "'limits.ceiling' must be a number, not nan."),
        ({"limits": {"ceiling": True}}, "'limits.ceiling' must be a number, not True."),
        ({"limits": {"mode": "tlit"}}, "'limits.mode' cannot be 'tlit'. Did you mean 'tilt'?"),
        ({"limits": []}, "'limits' must be a table"),
        ({"stops": "12"}, "'stops' must be a list"),
        ({"stops": [1, 2.5]}, "'stops[1]' must be a whole number"),
    ],
)
def test_bad_data_is_refused_by_name(data, message):
    with pytest.raises(HeedError, match=re.escape(f"plan.json: {message}")):
        parse(Plan, {"name": "a", **data}, "plan.json")


def test_a_missing_key_is_named():
    with pytest.raises(HeedError, match="the key 'name' is missing"):
        parse(Plan, {}, "plan.json")
