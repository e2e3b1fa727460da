"""Recognise the numbers that measure nothing: identifiers, dates and codes of classes.

A column is left out only on strong evidence, which as a rule is its name and its values
together. A name with a unit is always a measurement. A column that is in doubt stays, with a
caution.
"""

from __future__ import annotations

import re
from datetime import datetime
from itertools import islice

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib.reader._columns import Column
from depthlib.reader._declared import CLASSES, DATES, INDEX, NUMBERS, TEXT
from depthlib.reader._margins import UNIT_IN_NAME
from depthlib.reader._numbers import either_number, is_beyond_limit, is_number
from depthlib.reader._words import listed, option

TIME, EMPTY = "a time of the curves", "empty"
LIMITS, IDENTIFIERS = "limits with no measured value", "row numbers or identifiers"
MEASURED = NUMBERS, TIME
REASONS = TEXT, CLASSES, LIMITS, INDEX, IDENTIFIERS, DATES, EMPTY  # Why a column is not used.

ROW_NUMBER_NAME = re.compile(
    r"(?i:#|unnamed: 0|\.\.\.1|index|row([ _.]?(names?|number))?|nr\.?|obs|case)|[Nn]o\.?"
)
ID_NAME = re.compile(r"(?i:(.+[ _.])?id)|.*[a-z](ID|Id)")
THING = (
    "sample|subj(ect)?|patient|participant|respondent|specimen|record|serial|plot|site|station"
)
ID_WORDS = re.compile(
    rf"({THING})|({THING}|case|animal|individual|tag|ring|batch|lot|run|order|invoice|account"
    r"|customer|employee|student|catalog(ue)?|accession|item|phone|row|line|obs|id|code|tree)"
    r" ?(code )?(number|num|no|nr|#|id)|(.+ )?(?<!of )(code|identifier|key|zip|zipcode|postcode"
    r"|barcode|fips|isbn|seqn)|id .+|.+ id"
)
QUANTITIES = re.compile(
    r"\b(dose|conc\w*|age|temp\w*|depth|distance|height|length|weight|mass)\b"
)
COUNTER_WORDS = re.compile(r".{0,2}|(.+ )?(trial|order|seq|sequence|rank|run|num|number|index)")
DATE_WORDS = re.compile(
    r"(?<!\b(?:to|at|by) )\b(date|datum|fecha|dob|birthdate|datetime|timestamp|yyyymm(dd)?)\b"
)
CLOCK_WORDS = re.compile(r"\b(time|day|epoch|unix|utc|ts|created|updated)\b")
YEAR_WORDS = ("year", "yr", "yy", "yyyy", "jahr", "jaar", "año", "année", "anno")
# Each part of a date has its greatest value.
DATE_PARTS = {
    **dict.fromkeys(["month", "mon", "mo", "monat"], 12),
    **dict.fromkeys(["day", "dy", "dd", "tag"], 31),
    **dict.fromkeys(["doy", "yday", "day of year"], 366),
    **dict.fromkeys(["hour", "hh"], 24),
    "quarter": 4,
    "week": 53,
    "minute": 59,
}
# Such as 12, 12b and 4.8E+12.
SERIAL = re.compile(r"\s*((?=\D*\d)\w[\w/-]*(\.0)?|\d\.\d+[eE]\+[1-9]\d)\s*")
TIME_HEADING = re.compile(r"\d{1,4}[-/.:]\d.*|\d{4} ?[QMW]\d+|[\d.]+ ?(nm|ms|s|min|h|d)")
MOST_CODES = 10
# A spreadsheet numbers the days from 1995 to 2036 so.
RECENT_DAYS = (35_000, 50_000)


def find_roles(columns: list[Column], has_header: bool) -> dict[Column, str]:
    """Return what each column holds. It is one of MEASURED, or else one of REASONS."""
    times = _find_times(columns)
    dates = _find_dates([c for c in columns if c.is_numeric and c not in times])

    def role_of(column: Column) -> str:
        if not column.filled:
            return EMPTY
        if column.declared is not None and column.declared.kind != NUMBERS:
            return column.declared.kind
        if not column.is_numeric:
            return LIMITS if all(map(is_beyond_limit, column.filled)) else TEXT
        if column in times:
            return TIME
        if column in dates:
            return DATES
        return (
            IDENTIFIERS if _is_identifier(column, column is columns[0], has_header) else NUMBERS
        )

    return {column: role_of(column) for column in columns}


def is_counter(column: Column, role: str) -> bool:
    """Say whether a column has numbers that name the rows, as years that run one by one do."""
    if role == DATES and column.is_numeric:
        return bool((np.diff(list(map(either_number, column.filled))) == 1).all())
    return role in (IDENTIFIERS, INDEX) and column.looks_numeric


def _find_times(columns: list[Column]) -> set[Column]:
    """Return the columns that are points of curves, as their names are numbers or dates."""
    times = [c for c in columns if is_number(c.heading) or TIME_HEADING.fullmatch(c.heading)]
    by_pandas = len(times) < 8 and all(c.heading == str(i) for i, c in enumerate(times))
    return set() if len(times) < 3 or by_pandas else set(times)


def has_unit(column: Column) -> bool:
    """Say whether a column's name ends in a unit."""
    return UNIT_IN_NAME.search(column.heading) is not None


def _is_identifier(column: Column, is_first: bool, has_header: bool) -> bool:
    """Say whether a column of numbers is a running number or another identifier."""
    heading = column.heading
    if is_first and has_header and not heading:
        return True
    if has_unit(column):
        return False
    if ID_NAME.fullmatch(heading) or ID_WORDS.fullmatch(_words(heading)):
        return all(map(SERIAL.fullmatch, column.filled))
    if not all(re.fullmatch(r"\s*[0-9]{1,29}(\.0)?\s*", cell) for cell in column.filled):
        return False
    numbers = [int(cell.strip().removesuffix(".0")) for cell in column.filled]
    start, n = min(numbers), len(numbers)
    running, is_rising = list(range(start, start + n)), numbers == sorted(set(numbers))
    is_first = is_first and not QUANTITIES.search(_words(heading))
    may_count = COUNTER_WORDS.fullmatch(_words(heading)) is not None
    if any("." in cell for cell in column.filled):
        return n >= 10 and start == 1 and numbers == running and (is_first or may_count)
    if ROW_NUMBER_NAME.fullmatch(heading) and len(set(numbers)) == n:
        return is_first or is_rising or sorted(numbers) == running
    if numbers == running and start <= 1:
        return n >= 3 and (is_first or may_count)
    if numbers == running:  # They may run from 101 or from a year, but so may wavelengths.
        return n >= 5 and may_count and (start % 100 <= 1 or start > 1000)
    is_shuffled = start <= 1 and sorted(numbers) == running
    is_renamed_by_r = heading == "X" and is_rising
    return is_first and n >= 10 and (is_shuffled or is_renamed_by_r)


def _find_dates(columns: list[Column]) -> list[Column]:
    """Return those columns of numbers that hold dates, or their year, month and day."""
    columns = [column for column in columns if not has_unit(column)]
    names = {column: _words(column.heading.lstrip("#")) for column in columns}
    most = DATE_PARTS | ({"mm": 59} if "dd" in names.values() else {})
    years = [c for c in columns if names[c] in YEAR_WORDS and _within(c, 1800, 2200)]
    parts = [
        column
        for column, name in names.items()
        if name in most and set(map(either_number, column.filled)) <= {*range(most[name] + 1)}
    ]
    if not years and not {"month", "day"} <= {names[column] for column in parts}:
        parts = []  # a day alone may count the days of a trial
    return [column for column in columns if column in years + parts or _is_date(column)]


def _is_date(column: Column) -> bool:
    words = _words(column.heading)
    is_day_number = _within(column, 10_000, 60_000)  # These are 1927 to 2064 in a spreadsheet.
    if DATE_WORDS.search(words) and (is_day_number or _within(column, 100_000, 1e19)):
        return True
    if words in ("date", "decimal date") and _within(column, 1000, 1e19):
        return True
    if _may_be_timestamps(column):
        low, high = np.nanquantile(list(map(either_number, column.filled)), [0.1, 0.9])
        # A response time varies by much of its size, and the dates of one table seldom do.
        if high < 1.2 * low or not CLOCK_WORDS.sub("", words).replace("at", "").strip():
            return True
    if words == "day" and _within(column, 30_000, 55_000):
        return True
    if _are_days_in_order(column):
        return True
    digits = (cell.strip().removesuffix(".0") for cell in column.filled)
    if words in ("month", "period", "yearmonth", "year month"):
        return all(_is_compact_date(f"{month}01") for month in digits)
    return len(column.filled) >= 3 and all(map(_is_compact_date, digits))


def _may_be_timestamps(column: Column) -> bool:
    """Say whether a column with a clock's name has Unix seconds or milliseconds of our time."""
    words = _words(column.heading)
    is_named = CLOCK_WORDS.search(words) or DATE_WORDS.search(words)
    return bool(is_named) and any(_within(column, 9e8 * k, 2.2e9 * k) for k in (1, 1e3))


def _are_days_in_order(column: Column) -> bool:
    """Say whether these are a spreadsheet's day numbers of recent years, in regular steps."""
    if len(column.filled) < 10 or not _within(column, *RECENT_DAYS):
        return False
    days = np.array(list(map(either_number, column.filled)))
    steps = np.diff(days)
    if not ((steps >= 0).all() and 0 < np.ptp(days) < 2000):
        return False
    steps = steps[steps > 0]  # sorted salaries have no usual step
    usual = np.median(steps)
    is_calendar_step = usual <= 1 or usual in (7, 14) or 28 <= usual <= 31
    return bool(is_calendar_step and np.isclose(steps, usual, rtol=0.05).mean() > 0.5)


def _is_compact_date(text: str) -> bool:
    if not re.fullmatch(r"(19|20)\d{6}(\d\d){0,3}", text):
        return False
    try:
        datetime.fromisoformat(f"{text[:8]}T{text[8:] or '00'}")
    except ValueError:
        return False
    return True


def _within(column: Column, low: float, high: float) -> bool:
    """Say whether the values are in a range, but for a few such as -999 for no date."""
    if column.plain is not None and not ((column.plain >= low) & (column.plain <= high)).any():
        return False
    strays = (cell for cell in column.filled if not low <= either_number(cell) <= high)
    return next(islice(strays, len(column.filled) // 10, None), None) is None


def _words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    return " ".join(re.findall(r"[^\W_]+|#", spaced.lower()))


def note_doubts(used: dict[Column, Matrix], notes: list[str]) -> None:
    """Name the columns that were used, but may be classes, identifiers or dates."""
    classes, serials = [], []
    for place, (column, values) in enumerate(used.items()):
        values = values[~np.isnan(values)]
        if not len(values):
            continue
        if _may_be_timestamps(column):
            serials.append(column.name)
        elif has_unit(column) or (column.declared and column.declared.labels):
            continue
        elif _may_be_classes(values):
            classes.append(column.name)
        elif _may_be_serials(column, values, place == 0):
            serials.append(column.name)
    doubts = {
        "codes of classes, being a few whole numbers": classes,
        "identifiers or dates": serials,
    }
    for what, names in doubts.items():
        if names:
            notes.append(
                f"Caution: {listed(names, 8)} may hold {what}. If so, choose the measurements "
                f"with {option('columns')}."
            )


def _may_be_classes(values: Matrix) -> bool:
    levels = np.unique(values)
    are_close = len(levels) <= 3 or levels[-1] <= levels[0] + 2 * len(levels)
    are_few = 2 <= len(levels) <= min(MOST_CODES, len(values) / 3)
    return bool(are_few and are_close and (levels % 1 == 0).all())


def _may_be_serials(column: Column, values: Matrix, is_first: bool) -> bool:
    low, high = values.min(), values.max()
    is_recent = RECENT_DAYS[0] < low < RECENT_DAYS[1] and high < low + 2000
    if (values % 1).any():  # A spreadsheet's days may have their time.
        return is_recent and CLOCK_WORDS.search(_words(column.heading)) is not None
    if len(values) < 10:
        return len(values) >= 3 and bool((np.diff(values) == 1).all())
    are_long = low >= 1000 and high >= 1e5 and len(np.unique(values)) > 0.9 * len(values)
    return bool((np.diff(values) > 0).all() or is_recent or (are_long and is_first))
