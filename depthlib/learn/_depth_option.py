"""Let scikit-learn's searches set the options of an estimator's depth."""

from __future__ import annotations

from typing import Any, Self

from sklearn.base import BaseEstimator

from depthlib.fitted._depth import Depth, as_depth, changed_options
from depthlib.fitted._table import DEPTHS

PREFIX = "depth__"


class DepthOptionMixin:
    """scikit-learn would change the `Depth` in place, but it is frozen and may be shared."""

    depth: Any

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the parameters, and with `deep` the options of a named depth too."""
        params: dict[str, Any] = super().get_params(deep)  # type: ignore[misc]
        if deep and isinstance(self.depth, str) and self.depth in DEPTHS:
            options = Depth(self.depth).get_params()
            params |= {PREFIX + name: value for name, value in options.items()}
        return params

    def set_params(self, **params: Any) -> Self:
        """Set parameters, among them the depth's options, such as ``depth__n_neighbors``."""
        own = {name: value for name, value in params.items() if not name.startswith(PREFIX)}
        BaseEstimator.set_params(self, **own)
        options = {name.removeprefix(PREFIX): params[name] for name in params.keys() - own}
        if options and self.depth in (None, "auto"):
            raise ValueError(
                f"{PREFIX}{min(options)} is an option of a named depth, but depth is "
                f"{self.depth!r}. Name the depth too, as in depth='neighborhood'."
            )
        if options and (new := changed_options(as_depth(self.depth), options)):
            self.depth = Depth(self.depth, **new)
        return self
