"""A call of every public function and estimator, on tables that take each of their paths.

tests/stored/outputs_*.npz hold what each release gave, for the calls that it had. To store the
outputs of a release, run this file with that release installed, and give it a new file's name.
"""

import dataclasses
import sys
import warnings
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import ordinary

import depthlib as dl
from depthlib import functional, plot

TABLES = {
    "normal": np.random.default_rng(0).normal(size=(60, 3)),
    "skewed plane": np.random.default_rng(1).lognormal(size=(70, 2)),
    "ratings": ordinary.table(ordinary.ratings, 45, 3),
    "duplicates": ordinary.table(ordinary.duplicates, 60, 4),
    "total": ordinary.table(ordinary.total, 40, 3),
    "wide": np.random.default_rng(2).normal(size=(14, 20)),
}
TALL_TABLES = {
    "600 rows": np.random.default_rng(3).standard_t(4, (600, 4)),
    "5,200 rows": np.random.default_rng(4).normal(size=(5200, 2)),
}
DEPTH_NAMES = [
    *("halfspace", "approximate-halfspace", "zonoid", "spherical", "elliptical", "simplicial"),
    *("mahalanobis", "mahalanobis-mcd", "spatial", "affine-spatial", "approximate-projection"),
    *("refined-projection", "oja", "l2", "lens", "peeling"),
]
MOST_NUMBERS = 150  # Of a longer output, evenly spaced numbers are stored.


def new_points(data):
    return np.vstack([data[:4], (data[:6] + data[6:12]) / 2, 3 * data[:2] - data.mean(axis=0)])


def classes(data):
    return np.arange(len(data)) % 3 > 0


def own_depth(data, points):
    return 1 / (1 + np.abs(points - np.median(data, axis=0)).sum(axis=1))


def of_points(function, **options):
    return lambda data: function(data, new_points(data), **options)


def of_a_generator(function, **options):
    """Also give the next draw, which shows how far the call has moved the generator."""

    def call(data):
        rng = np.random.default_rng(5)
        return function(data, random_state=rng, **options), rng.random()

    return call


def drawn(ax):
    """Return the places of all that a plot shows."""
    dots = [each.get_offsets() for each in ax.collections]
    outlines = [patch.get_path().vertices for patch in ax.patches]
    lines = [line.get_xydata() for line in ax.lines if line.get_gid() != "cutoff"]
    return [*dots, *outlines, *lines, ax.get_ylim()]


def classify(data, depth):
    fit = dl.DDAlphaClassifier(depth, max_degree=2, random_state=3).fit(data, classes(data))
    return fit.depth_ == "halfspace", fit.depths(new_points(data)), fit.predict(data)


def dd_plot(data, depth):
    fit = dl.DDAlphaClassifier(depth, max_degree=1).fit(data, classes(data))
    return [drawn(plot.dd_plot(fit, held_out=held_out)) for held_out in (False, True)]


def transform(data, depth):
    fit = dl.DepthTransformer(depth, random_state=3)
    return fit.fit_transform(data, classes(data)), fit.transform(new_points(data))


def compare(data, depth):
    found = dl.depth_test(data[::2], data[1::2], depth=depth, n_permutations=3, random_state=3)
    return found.statistic, found.pvalue


def components(estimator):
    def call(data):
        fit = estimator.fit(data)
        return fit.location_, fit.explained_variance_, fit.components_

    return call


def detect(estimator):
    return lambda data: estimator.fit(data).decision_function(new_points(data))


def scale_curve(data, **options):
    curve = dl.scale_curve(data[:, :3], **options)
    return curve.share, curve.volume


def outliers(data):
    found = dl.find_outliers(data)
    return found.score, found.cutoff, found.is_outlier, found.contributions


def curve_outliers(data):
    found = functional.find_outliers(data)
    return found.score, found.magnitude, found.shape, [len(text) for text in found.reason]


def region(function, depth):
    def call(data):
        found = function(data[:, :3], depth)
        return found.volume, found.centroid, found.contains(data[:, :3])

    return call


CALLS = {
    "halfspace_depth": of_points(dl.halfspace_depth),
    "recursive": lambda x: dl.halfspace_depth(x[:, :3], method="recursive"),
    "halfspace_bounds": lambda x: dl.halfspace_bounds(x).upper,
    "zonoid_depth": of_points(dl.zonoid_depth),
    "dantzig-wolfe": of_points(dl.zonoid_depth, method="dantzig-wolfe"),
    "zonoid_bound_sequence": lambda x: dl.zonoid_bound_sequence(x, x[0]).lower[-1],
    "spherical_depth": of_points(dl.spherical_depth),
    "simplicial_depth": of_points(dl.simplicial_depth),
    "mahalanobis_depth": of_points(dl.mahalanobis_depth),
    "mcd": of_a_generator(dl.mahalanobis_depth, method="mcd", support_fraction=0.75),
    "oja_depth": of_points(dl.oja_depth),
    "peeling_depth": of_points(dl.peeling_depth),
    "find_outliers": outliers,
    "functional.find_outliers": curve_outliers,
    "band_depth": of_points(functional.band_depth),
    "modified_band_depth": of_points(functional.modified_band_depth),
    "extremal_depth": of_points(functional.extremal_depth),
    "integrated_depth, uneven": lambda x: functional.integrated_depth(
        x, grid=np.arange(x.shape[1]) ** 2
    ),
    "integrated_depth, two variables": lambda x: of_a_generator(
        functional.integrated_depth, depth="approximate-projection"
    )(np.stack([x, x[::-1]], axis=2)),
    "halfspace_region": region(dl.halfspace_region, 0.1),
    "zonoid_region": region(dl.zonoid_region, 0.5),
    "halfspace_median": lambda x: dl.halfspace_median(x[:, :3]),
    "spatial_median": dl.spatial_median,
    "spherical_median": lambda x: dl.spherical_median(x[:20, :2]).depth,
    "elliptical_median": lambda x: dl.elliptical_median(x[:20, :2]).depth,
    "hettmansperger_randles": dl.hettmansperger_randles,
    "tyler_scatter": dl.tyler_scatter,
    "bagdistance": lambda x: dl.bagdistance(x[:, :3]).bagdistance,
    "cone_segmentation": lambda x: dl.cone_segmentation(x[:12, :2], [0.11, 0.23]).depth,
    "densest_hemisphere": lambda x: dl.densest_hemisphere(x[:, :3]).count,
    "maximum_feasible_subsystem": lambda x: dl.maximum_feasible_subsystem(x[:20, :3]).count,
    "separating_direction": lambda x: dl.separating_direction(x[:6, :3], x[6:12, :3]).count,
    "regression_depth": lambda x: dl.regression_depth(x[:, 0], x[:, 1], [x[0, 1], 0]),
    "trimmed_mean, a generator": of_a_generator(dl.trimmed_mean),
    "RobPCA": components(dl.RobPCA(2)),
    "DepthPCA, spatial median": components(dl.DepthPCA(2, center="spatial-median")),
    "DepthOutlierDetector": detect(dl.DepthOutlierDetector(contamination=0.1)),
    "BagOutlierDetector": lambda x: detect(dl.BagOutlierDetector())(x[:, :2]),
    "bagplot": lambda x: drawn(plot.bagplot(x[:, :2])),
    "contours": lambda x: [len(each) for each in drawn(plot.contours(x[:, :2]))],
    "outlier_map": lambda x: drawn(plot.outlier_map(x)),
    "DDAlphaClassifier, shrunk-spatial": partial(classify, depth="shrunk-spatial"),
    "DepthTransformer, shrunk-spatial": partial(transform, depth="shrunk-spatial"),
    "DepthTransformer, scaled-spatial": partial(transform, depth="scaled-spatial"),
    "dd_plot, shrunk-spatial": partial(dd_plot, depth="shrunk-spatial"),
}
for function in dl.elliptical_depth, dl.spatial_depth, dl.l2_depth, dl.lens_depth:
    CALLS[function.__name__] = of_points(function)
    for scatter in "tyler", "covariance":
        CALLS[f"{function.__name__}, {scatter}"] = of_points(function, scatter=scatter)
    CALLS[f"{function.__name__}, a matrix"] = lambda x, function=function: function(
        x, scatter=np.eye(x.shape[1]) + 0.5
    )
for kind in "affine", "rotation", "shift", "subsets", "refined":
    CALLS[f"approximate_halfspace_depth, {kind}"] = of_a_generator(
        dl.approximate_halfspace_depth, directions=kind, n_directions=30
    )
for kind in "affine", "rotation", "shift", "refined":
    for scale in "mad", "adjusted", "directional":
        CALLS[f"approximate_projection_depth, {kind}, {scale}"] = of_a_generator(
            dl.approximate_projection_depth, directions=kind, n_directions=8, scale=scale
        )
for name in "modified-band", "band", "extremal", "integrated":
    CALLS[f"functional_boxplot, {name}"] = lambda x, name=name: drawn(
        plot.functional_boxplot(x, depth=name)
    )

# The users of a depth take each depth on two tables, and their default on all.
USERS = {
    "DDAlphaClassifier": classify,
    "DepthTransformer": transform,
    "dd_plot": dd_plot,
    "depth_test": compare,
    "DepthPCA": lambda x, depth: components(dl.DepthPCA(2, depth=depth, random_state=3))(x),
    "trimmed_mean": lambda x, depth: dl.trimmed_mean(x, depth=depth, random_state=3),
    "scale_curve": lambda x, depth: scale_curve(x, depth=depth, random_state=3),
}
CASES = {
    f"{name}: {table}": partial(call, data)
    for name, call in CALLS.items()
    for table, data in TABLES.items()
}
for user, call in USERS.items():
    for table, data in (TABLES | TALL_TABLES).items():
        if len(data) < 1000 or user in ("trimmed_mean", "scale_curve", "DepthTransformer"):
            CASES[f"{user}, auto: {table}"] = partial(call, data, "auto")
    for name, depth in {
        **{name: name for name in DEPTH_NAMES},
        "a function": own_depth,
    }.items():
        for table in "normal", "ratings":
            CASES[f"{user}, {name}: {table}"] = partial(call, TABLES[table], depth)
for name in DEPTH_NAMES:
    CASES[f"integrated_depth, {name}: normal"] = partial(
        functional.integrated_depth, TABLES["normal"], depth=name
    )
for table, data in TALL_TABLES.items():
    for name in "find_outliers", "functional.find_outliers", "mcd", "RobPCA":
        CASES[f"{name}: {table}"] = partial(CALLS[name], data)
CASES["DepthTransformer, in folds: 5,200 rows"] = partial(
    transform, TALL_TABLES["5,200 rows"], "mahalanobis"
)


def fitted(data, name):
    fit = dl.Depth(name, random_state=3).fit(data)
    return fit.score(), fit.score(new_points(data)), fit.held_out()


def clustered_outliers(data, **options):
    found = dl.find_outliers(data, **options)
    return found.score, found.cutoff, found.cluster, found.contributions


def with_gaps(data):
    return np.where(np.arange(data.size).reshape(data.shape) % 11 == 0, np.nan, data)


def pairs(data):
    return dl.depth_test(data[::3], data[1::3], data[2::3], n_permutations=99).pairs.to_numpy()


def centre_test(data):
    found = dl.location_test(data, data[0], n_permutations=99)
    return found.statistic, found.pvalue


def reference_region(data):
    found = dl.reference_region(data, coverage=0.8)
    return found.cutoff, found.n_held_out, found.pvalue(new_points(data))


def envelope(found):
    return found.pvalue, found.observed, found.lower, found.upper


def reference_band(data):
    found = functional.reference_band(data, coverage=0.8)
    return found.lower, found.upper, found.contains(new_points(data))


CALLS_SINCE_0_3_0 = {
    "neighborhood_depth": of_points(dl.neighborhood_depth, n_neighbors=7),
    "find_outliers, auto": partial(clustered_outliers, centers="auto"),
    "find_outliers, two centres": partial(clustered_outliers, centers=2),
    "find_outliers, gaps": lambda x: clustered_outliers(with_gaps(x), allow_nan=True),
    "DepthOutlierDetector, a depth": detect(
        dl.DepthOutlierDetector(depth="auto", false_alarm_rate=0.1)
    ),
    "pairs": pairs,
    "location_test": centre_test,
    "confidence_region": lambda x: dl.confidence_region(x).pvalue(new_points(x)),
    "reference_region": reference_region,
    "reference_band": reference_band,
    "modified_band_depth, gaps": lambda x: functional.modified_band_depth(
        with_gaps(x), grid=np.arange(x.shape[1]) ** 2, allow_nan=True
    ),
    "functional_boxplot, gaps": lambda x: drawn(
        plot.functional_boxplot(with_gaps(x), allow_nan=True)
    ),
    "contours, zonoid": lambda x: drawn(plot.contours(x[:, :2], method="zonoid"))[-1],
    "contours, traced": lambda x: drawn(plot.contours(x[:, :2], method="mahalanobis")),
}
for measure in "erl", "area":
    CALLS_SINCE_0_3_0[f"envelope_test, {measure}"] = lambda x, measure=measure: envelope(
        functional.envelope_test(x[0], x[1:], alpha=0.1, measure=measure)
    )
    CALLS_SINCE_0_3_0[f"group_test, {measure}"] = lambda x, measure=measure: envelope(
        functional.group_test(x[::2], x[1::2], n_permutations=99, measure=measure)
    )
for name, call in CALLS_SINCE_0_3_0.items():
    for table, data in TABLES.items():
        CASES[f"{name}: {table}"] = partial(call, data)
NAMES_SINCE_0_3_0 = ["shrunk-spatial", "scaled-spatial", "whitened-spatial", "neighborhood"]
CURVE_NAMES = ["modified-band", "band", "extremal", "integrated"]
for table in "normal", "ratings":
    for name in ["auto", *DEPTH_NAMES, *NAMES_SINCE_0_3_0, *CURVE_NAMES]:
        CASES[f"Depth, {name}: {table}"] = partial(fitted, TABLES[table], name)
    for name in NAMES_SINCE_0_3_0:
        for user, call in USERS.items():
            CASES.setdefault(f"{user}, {name}: {table}", partial(call, TABLES[table], name))


# The results of release 0.2.0 had none of these.
LATER_FIELDS = {
    "DepthTest": ["_groups"],
    "CurveOutliers": ["cutoff", "magnitude_cutoff", "shape_cutoff"],
}


def numbers_of(result):
    """Return all the numbers in a result, as one vector."""
    if dataclasses.is_dataclass(result):
        later = LATER_FIELDS.get(type(result).__name__, [])
        result = [value for name, value in vars(result).items() if name not in later]
    if isinstance(result, list | tuple):
        return np.concatenate([np.empty(0), *map(numbers_of, result)])
    return np.array(result, float).ravel()


def output_of(case):
    """Return the numbers of a case. A refusal has none."""
    with warnings.catch_warnings(action="ignore"):
        try:
            numbers = numbers_of(CASES[case]())
        except ValueError:
            return np.empty(0)
        finally:
            plt.close("all")
    count = min(len(numbers), MOST_NUMBERS)
    return numbers[np.linspace(0, len(numbers) - 1, count).round().astype(int)]


if __name__ == "__main__":
    outputs = [output_of(case) for case in CASES]
    np.savez_compressed(
        sys.argv[1],
        format_version=1,
        cases=list(CASES),
        lengths=[len(output) for output in outputs],
        numbers=np.concatenate(outputs),
    )
