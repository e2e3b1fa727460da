"""LaTeX tables that fit a page and need only the package booktabs.

A table that fits is one bare `tabular`. A larger one is set in small type and cut into several,
each with the header and the columns that name its rows.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache

Lines = list[list[str]]  # lines of cells

# What the class article holds at 10, 11 and 12 pt: widths in em, and heights in lines.
WIDTH, HEIGHT, GAP = 31.0, 35, 1.2
SMALL_WIDTH, SMALL_HEIGHT, SMALL_GAP = 38.0, 42, 0.8
# Text that is longer than this goes on in the next line.
CELL_WIDTH = 20.0
# The repeated columns may be this wide, so that any other column fits beside them.
KEY_WIDTH = SMALL_WIDTH - CELL_WIDTH - SMALL_GAP

# Computer Modern's widths in em, rounded up. Other characters count as 1.03.
WIDTHS = {
    character: width
    for width, characters in {
        0.28: "il.,:;!'[]|",
        0.34: " fj-",
        0.4: "rstI()",
        0.45: "cez",
        0.5: '0123456789ago/*$?"{}_^~`\\',
        0.56: "bdhknpquvxyJS",
        0.79: "wABCDEFGHKLNOPQRTUVXYZ+=<>&@",
        0.84: "m%#",
    }.items()
    for character in characters
}


def _commands(characters: str, names: str) -> dict[str, str]:
    return {c: f"\\{name}" for c, name in zip(characters, names.split(), strict=True)}


MATH = (
    _commands(
        "αβγδεϵζηθϑικλμνξπρσςτυφϕχψω",
        "alpha beta gamma delta varepsilon epsilon zeta eta theta vartheta iota kappa lambda "
        "mu nu xi pi rho sigma varsigma tau upsilon varphi phi chi psi omega",
    )
    | _commands(
        "ΓΔ∆ΘΛΞΠΣΥΦΨΩ", "Gamma Delta Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
    )
    | _commands(
        "≤≥⩽⩾≠≈∼≡∝≪≫∞√∑∂∈∓⋅→←↔↑↓ℓ",  # noqa: RUF001
        "leq geq leq geq neq approx sim equiv propto ll gg infty surd Sigma partial in mp cdot "
        "rightarrow leftarrow leftrightarrow uparrow downarrow ell",
    )
    | {"\N{MINUS SIGN}": "-", "\N{PRIME}": "'", "\N{DOUBLE PRIME}": "''"}
    | {mark: f"^{{{c}}}" for mark, c in zip("⁰⁴⁵⁶⁷⁸⁹⁺⁻", "0456789+-", strict=True)}
    | {mark: f"_{{{c}}}" for mark, c in zip("₀₁₂₃₄₅₆₇₈₉₊₋", "0123456789+-", strict=True)}
)
ESCAPES = str.maketrans(
    {mark: f"\\{mark}" for mark in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {"`": r"\textasciigrave{}"}
    | {"[": "{[}", "*": "{*}"}  # a row's end would read [ and *
    | {mark: rf"\ensuremath{{{{}}{math}}}" for mark, math in MATH.items() if math[0] in "^_'"}
    | {mark: rf"\ensuremath{{{math}}}" for mark, math in MATH.items() if math[0] not in "^_'"}
)
# pdfLaTeX sets these with no package, and also the European letters with these accents.
KNOWN = "ßæÆøØœŒłŁı°±×÷µ§¶©®¢£¥€¡¿·–—‘’“”…‰½¼¾¹²³ºª†‡•™℃"  # noqa: RUF001
ACCENTED = re.compile("[A-Za-z][\u0300-\u0304\u0306-\u0308\u030a-\u030c\u0327]")


def latex_table(rows: Sequence[Sequence[str]], numeric: Sequence[bool]) -> str:
    """Return the LaTeX for rows of text, the header first. Numeric columns go to the right."""
    cells = [[_printable(cell) for cell in row] for row in rows]
    alignment = ["r" if is_numeric else "l" for is_numeric in numeric]
    if len(cells) <= HEIGHT and sum(_widths(cells)) + GAP * len(numeric) <= WIDTH:
        lines = _tabular(cells[:1], cells[1:], alignment)
    else:
        lines = _in_parts(cells, alignment)
    return "\n".join([*_engine_note(cells), *lines, ""])


def _printable(cell: str) -> str:
    """Join accents to their letters, and make spaces of line breaks and control codes."""
    text = unicodedata.normalize("NFC", cell)
    return "".join(c if c.isprintable() else " " for c in text)


def _escape(cell: str) -> str:
    return re.sub("-(?=-)", "-{}", cell.translate(ESCAPES))  # TeX would join -- into a dash


def _engine_note(cells: Lines) -> list[str]:
    def is_known(c: str) -> bool:
        accented = c < "\u0180" and ACCENTED.fullmatch(unicodedata.normalize("NFD", c))
        return c.isascii() or c in MATH or c in KNOWN or bool(accented)

    characters = {c for row in cells for cell in row for c in cell}
    if not (foreign := sorted(c for c in characters if not is_known(c))):
        return []
    need = "table needs XeLaTeX or LuaLaTeX, and a font that has"
    return [
        f"% This {need}: {' '.join(foreign[:20])}",
        rf"\typeout{{The next {need} U+{ord(foreign[0]):04X}.}}%",
    ]


@lru_cache(maxsize=50_000)  # A long table asks for each cell several times.
def _width(text: str) -> float:
    return sum(WIDTHS.get(c, 1.03) for c in text)


def _widths(lines: Lines) -> list[float]:
    return [max(map(_width, column)) for column in zip(*lines, strict=True)]


def _words(text: str) -> list[str]:
    return re.split("(?<=[ _])", text)


def _wrap(text: str, width: float) -> list[str]:
    """Break text after spaces and underscores, and within a word that fills a line."""
    if _width(text) <= width:
        return [text.strip()]
    lines = [""]
    for word in _words(text):
        for piece in [word] if _width(word.rstrip()) <= width else word:
            if lines[-1] and _width((lines[-1] + piece).rstrip()) > width:
                lines.append("")
            lines[-1] += piece
    return [line.strip() for line in lines]


def _stack(cells: Sequence[list[str]], *, at_foot: bool = False) -> Lines:
    """Turn one row of wrapped cells into lines."""
    height = max(map(len, cells), default=0)
    blanks = [[""] * (height - len(cell)) for cell in cells]
    padded = [b + cell if at_foot else cell + b for cell, b in zip(cells, blanks, strict=True)]
    return [list(line) for line in zip(*padded, strict=True)]


def _panels(body: Lines, widths: list[float]) -> Iterator[list[int]]:
    """Share the columns among tables. Each repeats the first few, which tell rows apart."""
    keys = 0
    while keys < len(widths) and sum(widths[: keys + 1]) <= KEY_WIDTH:
        keys += 1
        if len({tuple(row[:keys]) for row in body}) == len(body):
            break
    panel = list(range(keys))
    for column in range(keys, len(widths)):
        if sum(widths[j] for j in panel) + widths[column] > SMALL_WIDTH:
            yield panel
            panel = list(range(keys))
        panel.append(column)
    yield panel


def _pages(rows: list[Lines], height: int) -> Iterator[Lines]:
    """Share rows among pages. Only a row that is taller than a page is cut."""
    page: Lines = []
    for row in rows:
        if page and len(page) + len(row) > height:
            yield page
            page = []
        page += row
        while len(page) > height:
            yield page[:height]
            page = page[height:]
    yield page


def _in_parts(cells: Lines, alignment: list[str]) -> list[str]:
    header, *body = cells
    longest_words = [max(_words(name), key=_width) for name in header]
    shortest_headers = [_width(name) / 3 for name in header]  # about three lines at most
    widths = [
        min(max(pair), CELL_WIDTH)
        for pair in zip(_widths([longest_words, *body]), shortest_headers, strict=True)
    ]
    tables = []
    for panel in _panels(body, [width + SMALL_GAP for width in widths]):
        head = _stack([_wrap(header[j], widths[j]) for j in panel], at_foot=True)
        rows = [_stack([_wrap(row[j], widths[j]) for j in panel]) for row in body]
        for page in _pages(rows, max(SMALL_HEIGHT - len(head), 1)):
            tables.append(_tabular(head, page, [alignment[j] for j in panel]))
    lines = [rf"\begingroup\footnotesize\setlength{{\tabcolsep}}{{{SMALL_GAP / 2}em}}%"]
    if sum(map(len, tables)) > SMALL_HEIGHT + 5:  # five lines of each are rules and ends
        lines.insert(0, "% Longer than a page: input it outside a float, so that it can break.")
    for number, table in enumerate(tables):
        lines += [r"\par\medskip\noindent" if number else r"\noindent", *table]
    return [*lines[:-1], lines[-1] + r"\endgroup"]


def _tabular(head: Lines, body: Lines, alignment: list[str]) -> list[str]:
    def text(lines: Lines) -> list[str]:
        return [" & ".join(map(_escape, line)) + r" \\" for line in lines]

    begin, end = rf"\begin{{tabular}}{{{''.join(alignment)}}}", r"\end{tabular}"
    return [begin, r"\toprule", *text(head), r"\midrule", *text(body), r"\bottomrule", end]
