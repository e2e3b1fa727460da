"""The DD-alpha classifier."""

from __future__ import annotations

from itertools import combinations
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets

from depthlib._core.columns import Matrix
from depthlib._core.options import Seed, check_integer, check_random_state
from depthlib._core.span import AffineSpan
from depthlib._core.standardiser import Standardiser
from depthlib._depths import DEPTHS, Depth, check_depth_name, compute_depth, exact_is_quick
from depthlib._held_out import depths_in_groups, fold_count
from depthlib.learn._alpha import fit_separator, monomials
from depthlib.learn._outsiders import Outsiders
from depthlib.learn._validation import fitted_rows, labelled_rows

SHRUNK = "shrunk-spatial"
ROWS_FOR_HALFSPACE = {1: 20, 2: 30, 3: 50}  # in each class; with fewer, most are outsiders
ROWS_PER_COLUMN = 5  # in each class, for its own covariance
MOST_REFITTING = 1e9  # n d^3; beyond, held-out depths come from ten folds


class DDAlphaClassifier(ClassifierMixin, BaseEstimator):
    r"""Classify by the depths in each class.

    For each two classes, the alpha-procedure separates the points' two depths by a
    polynomial. The pairs then vote, and the greater depth breaks a tie.

    Parameters
    ----------
    depth : str or callable, default "auto"
        The name of a depth (see docs/api.md), or a function of (data, points). "auto" is
        the exact halfspace depth for up to three columns, if the classes suit it. Else it
        is "affine-spatial" or, where a class is small or flat, "shrunk-spatial", which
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
    depth_ : str or callable
        The depth that was used.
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
        depth: str | Depth = "auto",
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
        if self.depth != SHRUNK:
            check_depth_name(self.depth)
        if check_integer("max_degree", self.max_degree, least=1) > 10:
            raise ValueError(f"max_degree must be at most 10, but is {self.max_degree}.")
        rows, labels = labelled_rows(self, X, y)
        check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError("y has only one class. Pass rows of at least two.")
        self._samples = [rows[codes == code] for code in range(len(self.classes_))]
        self._seed = int(check_random_state(self.random_state).integers(2**62))
        self.depth_ = _choose_depth(self._samples) if self.depth == "auto" else self.depth
        self._check_sizes()
        self._scatters = _shrunk_scatters(self._samples) if self.depth_ == SHRUNK else []
        self._fallback = Outsiders(self.outsiders, rows, labels)
        self._training = self._depths(rows), codes

        self._separators, self.degrees_, names = {}, {}, self.classes_.tolist()
        for a, b in combinations(range(len(names)), 2):
            pair = np.isin(codes, (a, b))
            depths = self._training[0][pair][:, [a, b]]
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
        return self._depths(fitted_rows(self, X))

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
        depths, most = self._depths(rows), len(self.classes_) - 1
        scores = np.zeros(depths.shape)
        for a, b in self._separators:
            lead = self._pair_scores(depths[:, [a, b]], a, b)
            if most == 1:
                lead /= np.maximum(np.abs(depths).sum(axis=1), 1e-300)
                lead /= 1 + np.abs(lead)
            else:
                lead = np.sign(lead)
            scores[:, a] += np.maximum(lead, 0)
            scores[:, b] += np.maximum(-lead, 0)
        # The greater depth breaks a tie, but never outweighs a vote.
        shares = depths / np.maximum(np.abs(depths).sum(axis=1, keepdims=True), 1e-300)
        scores += (
            shares / 3 if most > 1 else 1e-12 * shares * ~scores.any(axis=1, keepdims=True)
        )
        outside = ~depths.any(axis=1)
        if outside.any():
            scores[outside] = self._fallback.scores(rows[outside]) * (most if most > 1 else 0.5)
        return scores

    def _pair_scores(self, depths: Matrix, a: int, b: int) -> Matrix:
        """Return the polynomial of two classes, which is positive for the first."""
        degree, weights = self._separators[a, b]
        return np.einsum("k,km->m", weights, monomials(depths, degree))

    def _depths(self, rows: Matrix) -> Matrix:
        columns = []
        for code, sample in enumerate(self._samples):
            depth = self.depth_
            options: dict[str, Any] = {"random_state": self._seed, "n_threads": self.n_threads}
            if depth == SHRUNK:
                depth, options["scatter"] = "spatial", self._scatters[code]
            try:
                columns.append(compute_depth(depth, sample, rows, **options))
            except ValueError as error:
                raise ValueError(
                    f"In class {self.classes_.tolist()[code]!r}: {error}"
                ) from error
        return np.column_stack(columns)

    def _held_out_depths(self) -> Matrix:
        """Return the depths of the training rows, each from a fit that has not seen it."""
        codes = self._training[1]
        rows = np.empty((len(codes), self.n_features_in_))
        rows[np.argsort(codes, kind="stable")] = np.vstack(self._samples)
        options = {"random_state": self._seed, "n_threads": self.n_threads}
        if self.depth_ != SHRUNK:
            return depths_in_groups(self.depth_, rows, codes, **options)
        if min(map(len, self._samples)) < 3:
            raise ValueError("To hold a row out, each class needs at least 3. Add rows.")
        # The pooled covariance carries a row into every class, so all are fitted anew.
        n, d = rows.shape
        n_folds = fold_count(n) if n * d**3 < MOST_REFITTING else min(n, 10)
        folds = np.argsort(np.argsort(codes, kind="stable")) % n_folds
        depths = np.empty(self._training[0].shape)
        for out in folds == np.arange(n_folds)[:, None]:
            samples = [rows[~out & (codes == code)] for code in range(len(self._samples))]
            for code, scatter in enumerate(_shrunk_scatters(samples)):
                depths[out, code] = compute_depth(
                    "spatial", samples[code], rows[out], scatter=scatter, **options
                )
        return depths

    def _check_sizes(self) -> None:
        d = self.n_features_in_
        depth = "spatial" if self.depth_ == SHRUNK else self.depth_
        least = DEPTHS[depth].fewest_rows(d) if isinstance(depth, str) else 1
        cure = "drop the class" if least <= 2 else "choose a depth that needs fewer"
        for name, sample in zip(self.classes_.tolist(), self._samples, strict=True):
            if len(sample) < least:
                raise ValueError(
                    f"Class {name!r} has {len(sample)} sample(s), but the {self.depth_} depth "
                    f"needs at least {least} for n_features = {d}. Add rows, or {cure}."
                )


def _choose_depth(samples: list[Matrix]) -> str:
    d, sizes = samples[0].shape[1], [len(sample) for sample in samples]
    if min(sizes) < ROWS_PER_COLUMN * d or any(
        AffineSpan(sample).dimension < d for sample in samples
    ):
        return SHRUNK
    if min(sizes) >= ROWS_FOR_HALFSPACE.get(d, np.inf) and exact_is_quick(sum(sizes), d):
        return "halfspace"
    return "affine-spatial"


def _shrunk_scatters(samples: list[Matrix]) -> list[Matrix]:
    """Add d rows' worth of the pooled covariance to each class, which is shrunk likewise."""
    d, n = samples[0].shape[1], sum(map(len, samples))
    squares = [np.atleast_2d(np.cov(sample.T, bias=True)) * len(sample) for sample in samples]
    total = np.vstack(samples).var(axis=0)
    within = np.maximum(np.diag(sum(squares)) / n, 1e-4 * total)
    constant = Standardiser(np.vstack(samples)).constant_columns()
    within[constant] = np.square(samples[0][0, constant]) + 1
    pooled = (sum(squares) + d * np.diag(within)) / (n + d)
    return [square + d * pooled for square in squares]
