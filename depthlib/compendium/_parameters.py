"""Read the parameters that reach a notebook as text."""

from __future__ import annotations

import ast
import math
from collections.abc import Mapping
from typing import Any

from depthlib.compendium._files import CompendiumError

WORDS = {"true": True, "false": False, "none": None, "inf": math.inf}


def parse(name: str, text: str, default: object) -> object:
    """Return the value that some text stands for. It must be of the default's kind."""
    if isinstance(default, str):
        return text
    try:
        value = WORDS[text.lower()] if text.lower() in WORDS else ast.literal_eval(text)
    except (ValueError, SyntaxError):
        value = text
    if isinstance(default, list):
        value = list(value) if isinstance(value, list | tuple) else [value]
    if not _is_like(value, default, is_in_matrix=False):
        raise CompendiumError(
            f"The parameter {name} cannot be {text!r}. Give a value like {default!r}. A "
            "size or a count cannot be negative."
        )
    return value


def parse_all(given: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values of those parameters that papermill could not read."""
    values: dict[str, Any] = {}
    for name, default in defaults.items():
        value = given.get(name)
        is_list = isinstance(default, list)
        if is_list and default == [""]:
            values |= _names(name, value)
        elif isinstance(value, str) and default is not None:
            values[name] = parse(name, value, default)
        elif is_list and isinstance(value, int | float):
            values[name] = parse(name, repr(value), default)
    return values


def _names(name: str, value: object) -> dict[str, list[str]]:
    """Read a list of names, whose quotes a shell may have taken. One name stays as it is."""
    if not (isinstance(value, str) and value.startswith("[") and value.endswith("]")):
        return {}
    try:
        return {name: list(ast.literal_eval(value))}
    except (ValueError, SyntaxError):
        return {name: [each.strip() for each in value[1:-1].split(",")]}


def _is_like(value: Any, default: Any, is_in_matrix: bool) -> bool:
    if isinstance(default, list):
        if type(value) is not list or not value:
            return False
        is_in_matrix = is_in_matrix or isinstance(default[0], list)
        return all(_is_like(each, default[0], is_in_matrix) for each in value)
    if type(default) in (int, float):
        may_be_negative = is_in_matrix and type(default) is float
        return type(value) in (int, type(default)) and (value >= 0 or may_be_negative)
    return default is None or type(value) is type(default)
