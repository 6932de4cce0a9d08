"""What Heed's pages share: one file that fetches nothing, with a timeline."""

import base64
import hashlib
import json
from collections.abc import Iterable, Iterator
from datetime import datetime, timezone
from importlib.resources import files
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, tostring

from heed_node.files import staged
from heed_recordings.private import owner_only
from heed_recordings.report import sections
from heed_recordings.report.flight import Flight
from heed_recordings.report.markup import tag
from heed_recordings.report.wording import lasting, spoken

UNIX_TIMES = (1e9, 4e9)  # a clock that reads 2001 to 2096 is taken for the calendar
BUTTONS = {"earlier": "←", "later": "→", "out": "Zoom out", "in": "Zoom in", "whole": "Whole"}


def write(html: Element, destination: Path, force: bool) -> None:
    with staged(destination, force=force) as path, owner_only():
        # A file's name need not be valid UTF-8.
        path.write_text(f"<!DOCTYPE html>\n{tostring(html, 'unicode', 'html')}\n", "utf-8", "replace")


def timeline(flight: Flight, tones: dict[str, str], groups: list[dict[str, Any]]) -> Iterator[Element]:
    buttons = (tag("button", text, id=name, title=name, type="button") for name, text in BUTTONS.items())
    yield tag("div", sections.legend(tones), tag("div", *buttons), class_="bar")
    yield tag("div", id="lanes", tabindex=0, role="group", aria_label="Timeline")
    yield tag("p", "Point to read a moment, drag to zoom, double-click for the whole.", class_="hint")
    yield tag("noscript", "The timeline needs JavaScript. The rest of the page does not.")
    data = {"duration": flight.end - flight.start, "groups": groups}
    # Nothing in a script element is escaped, and "</script" would end it.
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    yield tag("script", text, id="data", type="application/json")


def page(kind: str, flight: Flight, badges: Iterable[str], parts: dict[str, list[Element]]) -> Element:
    name = Path(flight.recording.source).resolve().name
    style, script = ((files(__package__) / each).read_text("utf-8") for each in ("page.css", "timeline.js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", f"{name} · Heed {kind}"),
        tag("style", style),
    )
    header = tag(
        "header",
        tag("p", f"Heed {kind}", class_="hint"),
        tag("h1", name),
        tag("p", " · ".join(_facts(flight)), *(tag("mark", badge) for badge in badges)),
        tag("nav", *(tag("a", title, href=f"#{title.lower()}") for title in parts)),
    )
    main = (tag("section", tag("h2", title), *content, id=title.lower()) for title, content in parts.items())
    footer = tag("footer", "This page shows signals from a person's body. Share it only if they agree.")
    return tag(
        "html", head, tag("body", header, tag("main", *main), footer, tag("script", script)), lang="en"
    )


def _facts(flight: Flight) -> Iterator[str]:
    if flight.pilot:
        yield flight.pilot
    if UNIX_TIMES[0] < flight.start < UNIX_TIMES[1]:
        yield f"{datetime.fromtimestamp(flight.start, timezone.utc):%Y-%m-%d %H:%M:%S} UTC"
    else:
        yield f"0:00 is {flight.start:.2f} s on the recording's clock"
    yield lasting(flight.end - flight.start)
    if flight.mode:
        yield f"{spoken(flight.mode)} mode"
