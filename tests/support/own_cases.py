"""Cases with the fields of the reference answers, from brute force in fractions."""

from functools import cache
from itertools import combinations

import numpy as np
import ordinary
import samples
from brute_force import decimal, exact_count
from scipy.spatial import ConvexHull


def drawn(kind, n, d):
    rng = np.random.default_rng([n, d])
    return ordinary.as_meant(kind(rng, n, d)), rng


@cache
def halfspace_exact():
    cases = []
    for kind, n, d in [
        (samples.lattice, 30, 2),
        (samples.decimals, 20, 3),
        (samples.symmetric, 14, 4),
        (ordinary.counts, 18, 3),
        (ordinary.flags, 12, 4),
    ]:
        data, rng = drawn(kind, n, d)
        points = samples.queries(rng, data, 6)
        counts = [exact_count(data, point) for point in points]
        cases.append(
            {"name": f"own {kind.__name__}", "data": data, "points": points, "counts": counts}
        )
    return cases


def bounding_planes(points):
    """Return the normal of each hyperplane through d of the rows, both ways."""
    normals = set()
    for first, *others in combinations(points, len(points[0])):
        u, v = others[0] - first, others[-1] - first
        normal = np.array([u[1], -u[0]]) if len(first) == 2 else np.cross(u, v)
        if size := max(abs(normal)):
            normals |= {tuple(normal / size), tuple(-normal / size)}
    return np.array(sorted(normals))


def clipped(vertices, normal, limit):
    """Return points whose hull is that of the vertices, cut by a halfspace."""
    heights = vertices @ normal - limit
    if heights.max() <= 0:
        return vertices
    inside, outside = np.flatnonzero(heights < 0), np.flatnonzero(heights > 0)
    crossings = [
        (heights[j] * vertices[i] - heights[i] * vertices[j]) / (heights[j] - heights[i])
        for i in inside
        for j in outside
    ]
    kept = np.array([*vertices[heights <= 0], *crossings])
    floats = kept.astype(float)
    full = len(kept) and np.linalg.matrix_rank(floats - floats[0], 1e-9) == len(normal)
    return kept[ConvexHull(floats).vertices] if full else kept


def regions(data):
    """Yield each region's vertices, and the normals and limits that bound it."""
    points = np.vectorize(decimal, otypes=[object])(data)
    normals, vertices = bounding_planes(points), points
    heights = np.sort(normals @ points.T)
    for count in range(1, len(data) + 1):
        for normal, limit in zip(normals, heights[:, -count], strict=True):
            if not len(vertices := clipped(vertices, normal, limit)):
                return
        yield vertices.astype(float), normals.astype(float), heights[:, -count].astype(float)


def measured(vertices):
    """Return the volume and the centroid. A flat region here is a point or a segment."""
    if np.linalg.matrix_rank(vertices - vertices[0], 1e-9) < 2:
        return 0, (vertices.min(axis=0) + vertices.max(axis=0)) / 2
    hull, apex = ConvexHull(vertices), vertices.mean(axis=0)
    volumes = np.abs(np.linalg.det(vertices[hull.simplices] - apex))
    centres = (vertices[hull.simplices].sum(axis=1) + apex) / (len(apex) + 1)
    return hull.volume, np.average(centres, axis=0, weights=volumes)


@cache
def planar_exact():
    cases = []
    for kind, n in (ordinary.measured, 15), (ordinary.duplicates, 39), (ordinary.skewed, 14):
        data, _ = drawn(kind, n, 2)
        found = list(regions(data))
        median = measured(found[-1][0])[1]
        count = sorted(exact_count(data, row) for row in data)[n // 2]
        _, normals, limits = found[count - 1]
        gaps = limits - normals @ median
        case = {"name": f"own {kind.__name__}", "data": data, "max_count": len(found)}
        case |= {"median": median, "areas": [measured(region[0])[0] for region in found]}
        inside = gaps.min() > 1e-9
        distances = ((data - median) @ normals.T / gaps).max(axis=1) if inside else None
        cases.append(case | {"bagdistance": distances})
    return cases


@cache
def spatial_regions():
    data, _ = drawn(ordinary.ratings, 9, 3)
    found = [
        dict(zip(["count", "volume", "centroid"], [count, *measured(region[0])], strict=True))
        for count, region in enumerate(regions(data), 1)
    ]
    return [{"name": "own ratings", "data": data, "regions": found}]
