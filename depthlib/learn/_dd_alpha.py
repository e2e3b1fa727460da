"""The DD-alpha classifier."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted

from depthlib._checks.arrays import Matrix
from depthlib._checks.errors import TooFewRowsError
from depthlib._checks.options import Seed, check_flag, check_integer, draw_seed
from depthlib.fitted import _auto
from depthlib.fitted._depth import (
    Depth,
    DepthLike,
    as_depth,
    for_the_record,
    method_of,
    needs_holding_out,
    settled,
)
from depthlib.fitted._groups import GroupFits
from depthlib.learn._alpha import fit_separator, monomials
from depthlib.learn._depth_option import DepthOptionMixin
from depthlib.learn._outsiders import Outsiders
from depthlib.learn._validation import class_names, fitted_rows, labelled_rows

# A pooled depth factorises a scatter for each class and fold. Beyond this value of n d^3 that
# takes more than some seconds, so the held-out depths then come from ten folds.
MOST_REFITTING = 1e9


class DDAlphaClassifier(DepthOptionMixin, ClassifierMixin, BaseEstimator):
    r"""Classify by the depths in each class.

    For each two classes, the alpha-procedure separates the points' two depths by a
    polynomial. The pairs then vote, and the greater depth breaks a tie.

    Parameters
    ----------
    depth : str, callable or Depth, default "auto"
        The name of a depth (see docs/api.md), a function of (data, points), or a `Depth`.
        "auto" is the exact halfspace depth for up to three columns, if the classes suit it.
        Else it is "affine-spatial" or, where a class is small or flat, "shrunk-spatial", which
        shrinks each class's covariance towards the pooled one and its diagonal.
    max_degree : int, default 3
        Cross-validation chooses the degree of the polynomial, up to this.
    outsiders : {"lda", "knn"} or a classifier, default "lda"
        What classifies a point whose depth is zero in every class.
    random_state : int, numpy.random.Generator or None, default 0
        The seed of an approximate depth.
    n_threads : int, optional
        As in `halfspace_depth`.

    Attributes
    ----------
    classes_ : ndarray
        The labels.
    depth_ : str, callable or Depth
        The depth that was used, never "auto". With the same `random_state` it gives this fit.
    degrees_ : dict
        The degree for each pair of labels.

    See Also
    --------
    DepthTransformer : The depths as features, for any other classifier.
    depthlib.plot.dd_plot : The picture of the rule.

    Notes
    -----
    A point :math:`z` is mapped to its depths :math:`(D_1(z), D_2(z))` in two classes [1]_, and
    classified by the sign of

    .. math::
        \sum_{1 \le j + k \le p} w_{jk} D_1(z)^j D_2(z)^k.

    The alpha-procedure [2]_ finds the weights. It takes the two monomials in whose plane a line
    through the origin makes the fewest errors, and merges them into one feature. It then adds
    one monomial at a time in the same way, while the errors fall.

    References
    ----------
    .. [1] Li, J., Cuesta-Albertos, J. A. and Liu, R. Y. (2012). DD-classifier: nonparametric
       classification procedure based on DD-plot. Journal of the American Statistical
       Association 107, 737-753.
    .. [2] Lange, T., Mosler, K. and Mozharovskyi, P. (2014). Fast nonparametric classification
       based on data depth. Statistical Papers 55, 49-69.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from depthlib import DDAlphaClassifier
    >>> X, y = load_iris(return_X_y=True)
    >>> classifier = DDAlphaClassifier(depth="zonoid").fit(X, y)
    >>> flowers = [[5, 3.4, 1.5, 0.2], [9, 3, 8, 3]]
    >>> classifier.predict(flowers), classifier.is_outsider(flowers)
    (array([0, 2]), array([False,  True]))
    """

    def __init__(
        self,
        depth: DepthLike = "auto",
        *,
        max_degree: int = 3,
        outsiders: Any = "lda",
        random_state: Seed = 0,
        n_threads: int | None = None,
    ) -> None:
        self.depth = depth
        self.max_degree = max_degree
        self.outsiders = outsiders
        self.random_state = random_state
        self.n_threads = n_threads

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn from the rows of X and their labels y."""
        depth = as_depth(self.depth)
        if check_integer("max_degree", self.max_degree, least=1) > 10:
            raise ValueError(f"max_degree must be at most 10, but is {self.max_degree}.")
        rows, labels = labelled_rows(self, X, y)
        check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError("y has only one class. Pass rows of at least two.")
        samples = [rows[codes == code] for code in range(len(self.classes_))]
        depth = settled(depth, lambda: _auto.for_classifying(samples))
        self.depth_ = for_the_record(self.depth, depth)
        self._check_sizes(depth, samples)
        seed = draw_seed(self.random_state)
        depth = as_depth(depth, random_state=seed, n_threads=self.n_threads)
        self._fallback = Outsiders(self.outsiders, rows, labels)
        self._fits = GroupFits(depth, rows, codes, class_names(self.classes_))
        self._codes = codes
        self._held_out: Matrix | None = None
        if needs_holding_out(depth):
            self._training_depths = self._fits.held_out(min(len(rows), 10))
        else:
            self._training_depths = self._fits.score(rows)

        self._separators, self.degrees_, names = {}, {}, self.classes_.tolist()
        for a, b in combinations(range(len(names)), 2):
            pair = np.isin(codes, (a, b))
            depths = self._training_depths[pair][:, [a, b]]
            self._separators[a, b] = fit_separator(depths, codes[pair] == a, self.max_degree)
            self.degrees_[names[a], names[b]] = self._separators[a, b][0]
        return self

    def depths(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return the depths of the rows of X, with a column for each class.

        Parameters
        ----------
        X : array-like of shape (m, d)
            Points with the columns of the training data.

        Returns
        -------
        ndarray of shape (m, n_classes)
            In the order of `classes_`.
        """
        rows = fitted_rows(self, X)
        return self._fits.score(rows)

    def training_depths(
        self, *, held_out: bool = False
    ) -> tuple[NDArray[np.float64], NDArray[Any]]:
        """Return the depths of the training rows, and their labels.

        Parameters
        ----------
        held_out : bool, default False
            Whether each row is scored without itself, as a new row would be.

        Returns
        -------
        depths : ndarray of shape (n, n_classes)
            In the order of `classes_`.
        labels : ndarray of shape (n,)
            The class of each row.
        """
        check_is_fitted(self)
        labels = self.classes_[self._codes]
        if not check_flag("held_out", held_out):
            return self._training_depths.copy(), labels
        n, d = len(labels), self.n_features_in_
        is_costly = self._fits.is_pooled and n * d**3 >= MOST_REFITTING
        if self._held_out is None:  # Each pair's DD-plot asks for them.
            self._held_out = self._fits.held_out(10 if is_costly else None)
        return self._held_out.copy(), labels

    def polynomial(self, depths: ArrayLike, classes: Sequence[Any]) -> NDArray[np.float64]:
        """Evaluate the polynomial that separates two classes in their DD-plot.

        Parameters
        ----------
        depths : array-like of shape (m, 2)
            Depths in the first and the second of `classes`.
        classes : pair of labels
            Two of `classes_`, in any order.

        Returns
        -------
        ndarray of shape (m,)
            Positive where the pair votes for the first class, and negative for the second.
        """
        check_is_fitted(self)
        a, b = pair_codes(self.classes_, classes)
        pairs = np.asarray(depths, float)
        if pairs.ndim != 2 or pairs.shape[1] != 2:
            raise ValueError(f"depths has shape {pairs.shape}. Pass a column for each class.")
        if a < b:
            return self._pair_scores(pairs, a, b)
        return -self._pair_scores(pairs[:, ::-1], b, a)

    def is_outsider(self, X: ArrayLike) -> NDArray[np.bool_]:
        """Say which rows of X have depth zero in every class.

        Parameters
        ----------
        X : array-like of shape (m, d)
            Points with the columns of the training data.

        Returns
        -------
        ndarray of shape (m,)
            True for the rows that `outsiders` classifies.
        """
        return np.asarray(~self.depths(X).any(axis=1))

    def decision_function(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return how strongly each row of X belongs to each class, for a ROC curve.

        A pair of classes gives the value of its polynomial over the sum of the two depths.
        An outsider's score comes from the probabilities of `outsiders`.

        Parameters
        ----------
        X : array-like of shape (m, d)
            Points with the columns of the training data.

        Returns
        -------
        ndarray of shape (m,) or (m, n_classes)
            For two classes it lies in [-1, 1], and is positive where `predict` gives the
            second. For more, it is about a class's votes, and largest for the predicted one.
        """
        scores = self._class_scores(fitted_rows(self, X))
        return scores[:, 1] - scores[:, 0] if len(self.classes_) == 2 else scores

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """Return a label for each row of X."""
        codes = self._class_scores(fitted_rows(self, X)).argmax(axis=1)
        return self.classes_[codes]

    def _class_scores(self, rows: Matrix) -> Matrix:
        """Return a score for each row and class, which is largest for the predicted one."""
        depths = self._fits.score(rows)
        total = np.maximum(np.abs(depths).sum(axis=1, keepdims=True), 1e-300)
        if len(self.classes_) == 2:
            scores, best_score = self._leads(depths, total), 0.5
        else:
            # The greater depth breaks a tie, but never outweighs a vote.
            scores, best_score = (
                self._votes(depths) + depths / total / 3,
                len(self.classes_) - 1,
            )
        is_outsider = ~depths.any(axis=1)
        if is_outsider.any():
            scores[is_outsider] = best_score * self._fallback.scores(rows[is_outsider])
        return scores

    def _leads(self, depths: Matrix, total: Matrix) -> Matrix:
        """Give the winner of two classes its lead, from 0 to 1, and the loser 0."""
        lead = self._pair_scores(depths, 0, 1) / total[:, 0]
        lead /= 1 + np.abs(lead)
        scores = np.maximum(np.column_stack([lead, -lead]), 0)
        is_tie = lead == 0
        scores[is_tie] = 1e-12 * (depths / total)[is_tie]
        return scores

    def _votes(self, depths: Matrix) -> Matrix:
        """Count the pairs that each class wins."""
        votes = np.zeros(depths.shape)
        for a, b in self._separators:
            lead = self._pair_scores(depths[:, [a, b]], a, b)
            votes[:, a] += lead > 0
            votes[:, b] += lead < 0
        return votes

    def _pair_scores(self, depths: Matrix, a: int, b: int) -> Matrix:
        """Return the polynomial of two classes, which is positive for the first."""
        degree, weights = self._separators[a, b]
        return np.einsum("k,km->m", weights, monomials(depths, degree))

    def _check_sizes(self, depth: Depth, samples: list[Matrix]) -> None:
        d = self.n_features_in_
        least = method_of(depth).fewest_rows(d)
        cure = "drop the class" if least <= 2 else "choose a depth that needs fewer"
        for name, sample in zip(self.classes_.tolist(), samples, strict=True):
            if len(sample) < least:
                raise TooFewRowsError(
                    f"Class {name!r} has {len(sample)} sample(s), but the {depth.method} depth "
                    f"needs at least {least} for n_features = {d}. Add rows, or {cure}."
                )


def pair_codes(known: NDArray[Any], classes: Sequence[Any]) -> tuple[int, int]:
    """Return the places of two different labels among the known ones."""
    names, chosen = known.tolist(), list(classes)
    if len(chosen) != 2 or chosen[0] == chosen[1] or any(name not in names for name in chosen):
        raise ValueError(f"classes must be two of {names}, but is {classes!r}.")
    return names.index(chosen[0]), names.index(chosen[1])
