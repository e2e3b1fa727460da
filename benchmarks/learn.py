"""The estimators beside ddalpha's classifier and rrcov's PcaHubert."""

from functools import partial

import numpy as np
from sklearn.datasets import load_iris, load_wine
from sklearn.model_selection import PredefinedSplit, cross_val_predict

from benchmarks.measure import Rows, race, time_r
from depthlib import DDAlphaClassifier, RobPCA

SIGMA = np.array([[1, 1, 1], [1, 4, 4], [1, 4, 10]])
PEER_DEPTHS = {
    "halfspace": 'depth = "halfspace", exact = TRUE',
    "zonoid": 'depth = "zonoid"',
    "mahalanobis": 'depth = "Mahalanobis"',
    "affine-spatial": 'depth = "spatial"',
}
CLASSIFY = "unlist(ddalpha.classify(ddalpha.train(as.data.frame({train}), {options}), {test}))"


def speed() -> Rows:
    """Fit the paper's 200 points with the exact Tukey depth, and predict 1,000."""
    rng = np.random.default_rng(0)
    y = rng.random(1200) < 1 / 3
    X = rng.multivariate_normal(np.zeros(3), 4 * SIGMA, 1200)
    X[y] = rng.multivariate_normal(np.ones(3), [[4, 1, 4], [1, 1, 1], [4, 1, 10]], y.sum())
    classifier = DDAlphaClassifier("halfspace", n_threads=1)
    call = CLASSIFY.format(train="train", options=PEER_DEPTHS["halfspace"], test="test")
    peer = partial(time_r, call, train=np.column_stack([X, y])[:200], test=X[200:])
    raced = race(lambda: classifier.fit(X[:200], y[:200]).predict(X[200:]), peer)
    errors = {
        "our error": np.mean(raced.ours.value != y[200:]),
        "its": np.mean(raced.peer.value != y[200:]),
    }
    yield raced.row() | errors


def accuracy() -> Rows:
    """Compare the error rates of tenfold cross-validation, on the same folds."""
    crabs = time_r("with(MASS::crabs, c(FL, RW, CL, CW, BD, as.numeric(sp:sex)))").value
    # R may answer with the codes of its factor, which start at 1.
    tables = {"iris": load_iris(), "wine": load_wine()}
    tables = {name: (each.data, each.target + 1) for name, each in tables.items()}
    tables["crabs"] = crabs.reshape(6, -1)[:5].T, crabs[-200:]
    for name, (X, y) in tables.items():
        folds = np.random.default_rng(0).permutation(len(y)) % 10
        row: dict[str, object] = {"data": name}
        for depth in PEER_DEPTHS:
            if depth == "halfspace" and name != "iris":  # ddalpha would take too long
                row[f"{depth}: ours, its"] = "not run"
                continue
            ours = cross_val_predict(DDAlphaClassifier(depth), X, y, cv=PredefinedSplit(folds))
            step = CLASSIFY.format(
                train="table[folds != f, ]",
                options=f"{PEER_DEPTHS[depth]}, seed = 1",
                test="table[folds == f, -ncol(table)]",
            )
            call = f"unlist(lapply(0:9, function(f) {step}))"
            peer = time_r(call, table=np.column_stack([X, y]), folds=folds).value
            theirs = np.mean(peer != y[np.argsort(folds, kind="stable")])
            row[f"{depth}: ours, its"] = f"{np.mean(ours != y):.3f}, {theirs:.3f}"
        yield row


def robpca() -> Rows:
    """Compare three components with PcaHubert's, where a tenth of the rows are outliers."""
    for n, d in [(100, 3), (500, 10), (60, 200)]:
        rng = np.random.default_rng(0)
        data = rng.normal(size=(n, d)) * np.r_[10, 5, 2, [0.3] * (d - 3)]
        data[: n // 10, -1] += 30
        ours = RobPCA(3).fit(data)
        call = "p <- rrcov::PcaHubert(data, k = 3, mcd = FALSE)"
        call += "; c(p@eigenvalues, p@loadings, p@flag)"
        variances, loadings, flags = np.split(time_r(call, data=data).value, [3, 3 + 3 * d])
        regular = (ours.score_distances(data) <= ours.score_cutoff_) & (
            ours.orthogonal_distances(data) <= ours.orthogonal_cutoff_
        )
        cosines = np.abs((ours.components_ * loadings.reshape(3, d)).sum(axis=1))
        yield {
            "data": f"n={n} d={d}",
            "least cosine": f"{cosines.min():.4f}",
            "variances, ours over its": ", ".join(
                f"{r:.2f}" for r in ours.explained_variance_ / variances
            ),
            "equal flags": f"{np.sum(regular == flags)} of {n}",
        }


BENCHMARKS = [speed, accuracy, robpca]
