"""What one cell of a table means: a column's name, a number or a date."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime, timedelta, timezone

UNIT_IN_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")
PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|[-+]?(nan|inf)", re.IGNORECASE)
# 1,234 and 1.234 are each a fraction in one country and a thousand in another.
COULD_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([.,' \u2019])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
ISO_8601 = re.compile(
    r"(\d{4})[-/]?(\d\d)[-/]?(\d\d)[T ](\d\d):?(\d\d):?(\d\d)([.,]\d+)? ?(?:Z|UTC|([-+])(\d\d):?(\d\d)?)?",
    re.IGNORECASE,
)
FORMULA_STARTS = ("=", "+", "-", "@", "'")


def tidy(cell: str) -> str:
    """Without padding, invisible characters, and the typographic forms of digits and spaces."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-").replace("\u200b", "")
    return cell.strip()


def key(name: str) -> str:
    """What is left of a name when case, punctuation and a unit in brackets do not count."""
    return re.sub(r"[\W_]", "", UNIT_IN_BRACKETS.sub("", tidy(name))).casefold()


def unit(name: str) -> str:
    """The unit in brackets after a column's name, if any."""
    found = UNIT_IN_BRACKETS.search(name)
    return tidy(found[1]).lower().replace("\N{GREEK SMALL LETTER MU}", "u") if found else ""


def decimal_mark(cells: Iterable[str], usual: str) -> str:
    """The mark that these cells write fractions with."""
    doubtful = set()
    for cell in filter(is_number, cells):
        marks = re.findall("[.,]", cell)
        if marks and marks.count(marks[-1]) == 1 and not COULD_BE_THOUSANDS.fullmatch(cell):
            return marks[-1]
        # Beside bare whole numbers, 1,234 is likelier a thousand.
        doubtful.add(marks[-1] if len(marks) == 1 else usual)
    return doubtful.pop() if len(doubtful) == 1 else usual


def number(cell: str, decimal: str) -> float:
    """Raises ValueError, saying what is wrong with the cell."""
    if COULD_BE_THOUSANDS.fullmatch(cell):
        if decimal not in cell:
            raise ValueError(f"is ambiguous where fractions follow '{decimal}'. Save it without separators")
    elif grouped := GROUPED.fullmatch(cell):
        cell = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
    if not PLAIN_NUMBER.fullmatch(cell := cell.replace(",", ".")):
        if re.search(r"\d{4}.* \d\d?:\d\d", cell):
            raise ValueError("is a date that is not ISO 8601. Write it as 2024-05-01T12:00:00.000")
        raise ValueError("is not a number. Correct it, or remove the line")
    return float(cell)


def is_number(cell: str) -> bool:
    return bool(PLAIN_NUMBER.fullmatch(cell.replace(",", ".")) or GROUPED.fullmatch(cell))


def plain(cell: str) -> str:
    """A cell as a name, where 3.000000 and 3 are one."""
    cell = from_text(tidy(cell))
    if not PLAIN_NUMBER.fullmatch(digits := cell.replace(",", ".")):
        return cell
    return "" if digits.lower() == "nan" else f"{float(digits) + 0:.15g}"


def is_date(cell: str) -> bool:
    return not cell.isdigit() and bool(ISO_8601.fullmatch(cell))


def unix_time(cell: str) -> float:
    """An ISO 8601 date and time; UTC unless it names an offset. Raises ValueError."""
    if not (found := ISO_8601.fullmatch(cell)):
        raise ValueError("is not an ISO 8601 time like those above it. Write it as 2024-05-01T12:00:00.000")
    *fields, fraction, sign, hours, minutes = found.groups()
    year, month, day, hour, minute, second = map(int, fields)
    offset = timedelta(hours=int(hours or 0), minutes=int(minutes or 0))
    try:
        zone = timezone(-offset if sign == "-" else offset)
        whole = datetime(year, month, day, hour, minute, second, tzinfo=zone).timestamp()
    except ValueError as error:
        raise ValueError(f"is not a real time: {error}") from error
    return whole + float((fraction or "0").replace(",", "."))


def printable(text: str) -> str:
    """For showing: a file must not steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def as_text(value: str) -> str:
    """For writing: a spreadsheet would run a cell that starts like a formula."""
    return f"'{value}" if value.startswith(FORMULA_STARTS) else value


def from_text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS) else cell
