"""The table in docs/safety.md is the table in rules.py, and its figures are the code's."""

import re
from pathlib import Path

import pytest

from flight_supervisor import flight, timing
from flight_supervisor.decision import Reason
from flight_supervisor.rules import BUDGET, DOUBT, FAULT, FREE, REST, RULES
from flight_supervisor.settings import Settings

PAGE = (Path(__file__).resolve().parents[3] / "docs" / "safety.md").read_text()
SECTION = PAGE.partition("## Rules")[2].partition("\n## ")[0]
COSTS = {FREE: "", REST: "rest", BUDGET: "budget", DOUBT: "rest, budget", FAULT: "rest, fault"}


def test_the_page_has_every_rule_in_its_rank_with_its_outcome_and_cost():
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in SECTION.splitlines()]
    documented = [(row[0], *row[2:]) for row in rows if row and row[0].isdigit()]
    assert documented == [
        (str(rank), rule.outcome.value, f"`{rule.reason.value}`", COSTS[rule.cost])
        for rank, rule in enumerate(RULES, 1)
    ]


def test_every_default_that_the_page_quotes_is_the_real_one():
    quoted = re.findall(r"`(\w+)`\s\((\d+(?:\.\d+)?)(?:%| s| m| m/s|\))", PAGE)
    assert len(quoted) >= 10
    assert {name: float(value) for name, value in quoted} == {n: getattr(Settings(), n) for n, _ in quoted}


@pytest.mark.parametrize(
    "words",
    [
        f"over {flight.LONGEST_MANOEUVRE_S:g} s",
        f"rest for {timing.REST_S:g} s",
        f"refill for {timing.PROBATION_S:g} s",
        f"costs {timing.RELAPSE_S:g} s more",
    ],
)
def test_the_fixed_times_are_the_real_ones(words):
    assert words in " ".join(SECTION.split())


def test_every_reason_is_on_the_page():
    assert [reason.value for reason in Reason if f"`{reason.value}`" not in PAGE] == []
