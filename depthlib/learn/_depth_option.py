"""Let scikit-learn's searches set the options of an estimator's depth."""

from __future__ import annotations

from typing import Any, Self

from sklearn.base import BaseEstimator

from depthlib.fitted._depth import Depth, as_depth, changed_options

PREFIX = "depth__"


class DepthOptionMixin:
    """scikit-learn would change the `Depth` in place, but it is frozen and may be shared."""

    depth: Any

    def set_params(self, **params: Any) -> Self:
        """Set parameters, among them the depth's options, such as ``depth__n_neighbors``."""
        own = {name: value for name, value in params.items() if not name.startswith(PREFIX)}
        BaseEstimator.set_params(self, **own)
        options = {name.removeprefix(PREFIX): params[name] for name in params.keys() - own}
        if options and (new := changed_options(as_depth(self.depth), options)):
            self.depth = Depth(self.depth, **new)
        return self
