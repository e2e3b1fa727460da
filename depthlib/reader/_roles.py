"""Recognise the numbers that measure nothing: identifiers, dates and codes of classes."""

from __future__ import annotations

import re
from datetime import datetime
from itertools import islice

import numpy as np

from depthlib._core.columns import Matrix
from depthlib.reader._columns import Column
from depthlib.reader._numbers import either_number, is_number
from depthlib.reader._words import listed, option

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
    r" ?(code )?(number|num|no|nr|#|id)|(.+ )?(code|identifier|key|zip|zipcode|postcode|barcode"
    r"|fips|isbn|seqn)|id (?!mm|cm).+|.+ id"
)
DATE_WORDS = re.compile(
    r"(?<!\b(?:to|at|by) )\b(date|datum|fecha|dob|birthdate|datetime|timestamp|yyyymm(dd)?)\b"
)
CLOCK_WORDS = re.compile(r"\b(time|day|epoch|unix|utc|ts|created|updated)\b")
YEAR_WORDS = ("year", "yr", "yy", "yyyy", "jahr")
DATE_PARTS = {  # with the greatest value of each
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
RECENT_DAYS = (35_000, 50_000)  # 1995 to 2036, as a spreadsheet counts


def find_times(columns: list[Column]) -> set[Column]:
    """Return the columns that are points of curves, as their names are numbers or dates."""
    times = [c for c in columns if is_number(c.heading) or TIME_HEADING.fullmatch(c.heading)]
    by_pandas = len(times) < 8 and all(c.heading == str(i) for i, c in enumerate(times))
    return set() if len(times) < 3 or by_pandas else set(times)


def is_identifier(column: Column, is_first: bool, has_header: bool) -> bool:
    """Say whether a column of numbers is a running number or another identifier."""
    heading = column.heading
    if is_first and has_header and not heading:
        return True
    if ID_NAME.fullmatch(heading) or ID_WORDS.fullmatch(_words(heading)):
        return all(map(SERIAL.fullmatch, column.filled))
    if not all(re.fullmatch(r"\s*[0-9]{1,29}(\.0)?\s*", cell) for cell in column.filled):
        return False
    codes = [cell.strip().removesuffix(".0") for cell in column.filled]
    if any("." in cell for cell in column.filled):
        return len(codes) >= 10 and codes == [str(k + 1) for k in range(len(codes))]
    if ROW_NUMBER_NAME.fullmatch(heading) and len(set(codes)) == len(codes):
        return True
    numbers = [int(code) for code in codes]
    start, n = min(numbers), len(numbers)
    running = list(range(start, start + n))
    if numbers == running:  # from 0, 1, 101 or a year; heights 58 to 72 are measurements
        return n >= 3 if start <= 1 else n >= 5 and (start % 100 <= 1 or start > 1000)
    shuffled = start <= 1 and sorted(numbers) == running
    renamed_by_r = heading == "X" and numbers == sorted(set(numbers))
    return is_first and n >= 10 and (shuffled or renamed_by_r)


def find_dates(columns: list[Column]) -> list[Column]:
    """Return those columns of numbers that hold dates, or their year, month and day."""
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
    if DATE_WORDS.search(words) and _within(column, 10_000, 1e19):  # not a day of the year
        return True
    if words in ("date", "decimal date") and _within(column, 1000, 1e19):
        return True
    if CLOCK_WORDS.search(words) and any(_within(column, 9e8 * k, 2.2e9 * k) for k in (1, 1e3)):
        return True
    if words == "day" and _within(column, 30_000, 55_000):
        return True
    if _are_days_in_order(column):
        return True
    digits = [cell.strip().removesuffix(".0") for cell in column.filled]
    if words in ("month", "period", "yearmonth", "year month"):
        return all(_is_compact_date(f"{month}01") for month in digits)
    return len(digits) >= 3 and all(map(_is_compact_date, digits))


def _are_days_in_order(column: Column) -> bool:
    """Say whether these are a spreadsheet's day numbers of recent years, in regular steps."""
    if len(column.filled) < 10 or not _within(column, *RECENT_DAYS):
        return False
    days = np.array(list(map(either_number, column.filled)))
    steps = np.diff(days)
    if not ((steps >= 0).all() and 0 < np.ptp(days) < 2000):
        return False
    steps = steps[steps > 0]  # sorted salaries have no usual step
    return bool(np.isclose(steps, np.median(steps), rtol=0.05).mean() > 0.5)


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
    strays = (cell for cell in column.filled if not low <= either_number(cell) <= high)
    return next(islice(strays, len(column.filled) // 10, None), None) is None


def _words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    return " ".join(re.findall(r"[^\W_]+|#", spaced.lower()))


def note_doubts(values: Matrix, names: list[str], notes: list[str]) -> None:
    """Name the columns that were used, but may be classes, identifiers or dates."""
    classes, serials = [], []
    whole = (values % 1 == 0).all(axis=0)
    for place in np.flatnonzero(whole):
        column = values[:, place]
        levels, n = np.unique(column), len(column)
        close = len(levels) <= 3 or levels[-1] <= levels[0] + 2 * len(levels)
        if 2 <= len(levels) <= min(MOST_CODES, n / 3) and close:
            classes.append(names[place])
        elif n >= 10:
            rising = (column[1:] > column[:-1]).all()
            long = levels[0] >= 1000 and levels[-1] >= 1e5 and len(levels) > 0.9 * n
            days = RECENT_DAYS[0] < levels[0] < RECENT_DAYS[1] and levels[-1] < levels[0] + 2000
            if rising or days or (long and place == 0):
                serials.append(names[place])
    for place in np.flatnonzero(~whole):  # a spreadsheet's days with their time
        low, high = values[:, place].min(), values[:, place].max()
        recent = RECENT_DAYS[0] < low <= high < RECENT_DAYS[1]
        if recent and CLOCK_WORDS.search(_words(names[place])):
            serials.append(names[place])
    doubts = {
        "codes of classes, being a few whole numbers": classes,
        "identifiers or dates": serials,
    }
    notes += [
        f"Caution: {listed(found, 8)} may hold {what}. If so, choose the measurements with "
        f"{option('columns')}."
        for what, found in doubts.items()
        if found
    ]
