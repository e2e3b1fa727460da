"""The refusals that a caller can act on. To a user, each is a ValueError."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager


class TooCostlyError(ValueError):
    """The work or the memory of a call would pass one of depthlib's limits.

    Every refusal of size has this type, so a program can turn to a cheaper method without
    hiding other errors. It is a ValueError, and its message names the cheaper way.

    Examples
    --------
    >>> import numpy as np
    >>> import depthlib
    >>> data = np.random.default_rng(0).normal(size=(900, 9))
    >>> try:
    ...     depths = depthlib.oja_depth(data)
    ... except depthlib.TooCostlyError:
    ...     print("Too large.")
    Too large.
    """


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
