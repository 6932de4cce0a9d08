"""Waiting for a condition, in place of fixed sleeps."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


def wait_until(condition: Callable[[], T], what: str, timeout: float = 30.0) -> T:
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {timeout} s for {what}")
        time.sleep(0.01)
    return result


def undisturbed(run: Callable[[], T], disturbed: Callable[[T], object], attempts: int = 4) -> T:
    """The result of a run that shows no sign of a stalled machine, or else that of the last one."""
    for _ in range(attempts - 1):
        if not disturbed(result := run()):
            return result
    return run()


def next_diagnostic(reports: list[Any], words: str) -> dict[str, str]:
    """The values of the next status in a growing list of DiagnosticArray that holds these words."""
    reports.clear()
    status, *_ = wait_until(
        lambda: [s for report in reports for s in report.status if words in s.message], words
    )
    return {entry.key: entry.value for entry in status.values}
