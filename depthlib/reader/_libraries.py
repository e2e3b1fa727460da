"""Call the libraries that read formats, and put their failures in the user's terms."""

from __future__ import annotations

import importlib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from depthlib._checks.errors import TooCostlyError


class RefusalError(ValueError):
    """An error that already names its cause and cure."""


def optional(module: str, kind: str) -> Any:
    """Import a module of the extra `formats`."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise RefusalError(
            f"The file is {kind}, which needs a further package. In depthlib's folder, run: "
            'pip install ".[formats]"'
        ) from None


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """Turn whatever a library's parser raises into one error."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they are about styles and the like
            yield
    except (RefusalError, TooCostlyError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except NotImplementedError as error:
        raise ValueError(
            f"The file is {kind}, with a part that we cannot read ({error!s:.100}). Save it "
            "without that column, or as CSV."
        ) from None
    except BaseException as error:  # a panic in Rust is no Exception
        raise ValueError(
            f"The file begins like {kind}, but is damaged or cut short ({error!s:.100}). "
            "Copy or save it again."
        ) from None
