"""The refusals that a caller can act on. To a user, each is a ValueError."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager


class TooCostlyError(ValueError):
    """The exact result would take more work than the limit allows."""


class SingularScatterError(ValueError):
    """A method needs a scatter matrix, and that of these rows is singular."""


class TooFewRowsError(ValueError):
    """A sample has fewer rows than the method needs."""


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Begin the message of any refusal with the place where it arose, and keep its type."""
    try:
        yield
    except (TooCostlyError, SingularScatterError, TooFewRowsError) as error:
        raise type(error)(f"{place}: {error}") from error
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from error
