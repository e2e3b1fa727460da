"""Turn the Markdown of our notebooks, with its LaTeX formulas, into Typst.

Typst's own converters are packages that it would download. So this one knows just the commands
that the notebooks use, and refuses any other.
"""

from __future__ import annotations

import json
import re
from collections import deque
from itertools import pairwise
from typing import Any

SYMBOLS = {
    **{
        name: name
        for name in [
            "alpha",
            "beta",
            "gamma",
            "theta",
            "lambda",
            "mu",
            "pi",
            "sigma",
            "tau",
            "Phi",
            "Sigma",
        ]
    },
    **{
        name: name
        for name in [
            "chi",
            "sum",
            "min",
            "max",
            "sup",
            "log",
            "ln",
            "cos",
            "sin",
            "arg",
            "det",
            "dots",
            "quad",
            "in",
        ]
    },
    **{"varphi": "phi", "varepsilon": "epsilon", "int": "integral", "infty": "∞", "ast": "∗"},
    **{
        "le": "≤",
        "ge": "≥",
        "ne": "≠",
        "notin": "∉",
        "iff": "⟺",
        "to": "→",
        "leftarrow": "←",
        "pm": "±",
    },
    **{"mid": "∣", "cdot": "⋅", "times": "×", "top": "⊤", "cap": "∩", "qquad": "wide"},
    **{
        "lVert": "norm(",
        "rVert": ")",
        "lvert": "abs(",
        "rvert": ")",
        "square": "□",
        "lceil": "⌈",
        "rceil": "⌉",
    },
    **{"{": "{", "}": "}", "#": r"\#", ",": "thin", ";": "thick", " ": "space", "%": "%"},
}
# Typst sizes brackets by itself.
SIZES = {"big", "Big", "left", "right"}
# Each has its name in Typst, and its number of arguments.
FUNCTIONS = {
    "frac": ("frac", 2),
    "tfrac": ("frac", 2),
    "binom": ("binom", 2),
    "sqrt": ("sqrt", 1),
    "hat": ("hat", 1),
    "bar": ("macron", 1),
    "mathbf": ("bold", 1),
}
TOKEN = re.compile(
    r"\\(?:text|mathrm|operatorname)\{[^{}]*\}|\\[A-Za-z]+|\\.|\d+\.\d+|\S", re.DOTALL
)
MARKUP = {
    "paragraph_close": "\n\n",
    "heading_open": "#heading(level: 3, numbering: none)[",
    "heading_close": "]\n",
    "bullet_list_open": "#list(",
    "ordered_list_open": "#enum(",
    "bullet_list_close": ")\n\n",
    "ordered_list_close": ")\n\n",
    "list_item_open": "[",
    "list_item_close": "],",
    "strong_open": "#strong[",
    "em_open": "#emph[",
    "strong_close": "]",
    "em_close": "]",
    "softbreak": " ",
    **dict.fromkeys(["paragraph_open", "link_open", "link_close"], ""),
}


def literal(text: object) -> str:
    """Return a Typst string. Whatever it holds stays text."""
    return json.dumps(re.sub(r"[\x00-\x1f]", " ", str(text)), ensure_ascii=False)


def from_markdown(text: str) -> str:
    """Return the markup of some paragraphs."""
    from markdown_it import MarkdownIt
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    parser = MarkdownIt("commonmark", {"html": False}).use(dollarmath_plugin)
    tokens = parser.parse(text)
    parts = [_markup(token) for token in tokens]
    for place, (token, following) in enumerate(pairwise(tokens)):
        if token.type == "paragraph_close" and following.type == "math_block":
            # The words that lead to a formula stay on its page, or figures would come between.
            parts[place - 1] = f"#block(sticky: true, par[{parts[place - 1]}])"
    return "".join(parts)


def _markup(token: Any) -> str:
    if token.type == "inline":
        return "".join(map(_markup, token.children))
    if token.type == "text":
        return f"#{literal(token.content)}"
    if token.type == "code_inline":
        return f"#raw({literal(token.content)})"
    if token.type == "math_inline":
        return f"${formula(token.content)}$"
    if token.type == "math_block":
        return f"$ {formula(token.content)} $\n\n"
    if token.type not in MARKUP:
        raise ValueError(f"The supplement cannot show Markdown's {token.type}.")
    return MARKUP[token.type]


def formula(latex: str) -> str:
    """Return a formula in Typst's notation."""
    latex = re.sub(r"(_\w)'", r"'\1", latex)  # Typst would put that prime on the subscript.
    return _group(deque(TOKEN.findall(latex)))


def _group(tokens: deque[str]) -> str:
    """Convert up to the closing brace, or the end."""
    text = ""
    while tokens and (token := tokens.popleft()) != "}":
        if token in ("^", "_"):
            text += f"{token}({_atom(tokens.popleft(), tokens)})"
        elif token == "'" or (token.isdigit() and text[-1:].isdigit()):
            text += token
        elif token == "(" and re.search(r"(?<![A-Za-z])[A-Za-z]$", text):
            text += token  # A single letter is no function of Typst's.
        else:
            text += f" {_atom(token, tokens)}"
    return text.strip()


def _atom(token: str, tokens: deque[str]) -> str:
    if token == "{":
        return _group(tokens)
    if not token.startswith("\\"):
        return f"\\{token}" if token in ',;/"#&' else token
    name, _, words = token[1:].partition("{") if len(token) > 2 else (token[1:], "", "")
    if words:
        quoted = literal(words[:-1])
        return quoted if name == "text" else f"op({quoted})"
    if name in FUNCTIONS:
        function, count = FUNCTIONS[name]
        arguments = [_atom(tokens.popleft(), tokens) for _ in range(count)]
        return f"{function}({', '.join(arguments)})"
    if name not in SYMBOLS.keys() | SIZES:
        raise ValueError(f"The supplement does not know LaTeX's {token}. Add it to SYMBOLS.")
    return SYMBOLS.get(name, "")
