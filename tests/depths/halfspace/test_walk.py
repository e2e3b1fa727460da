"""The walk over the facets, against brute force, Qhull, and the two older ways to a region."""

import math
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.spatial import ConvexHull, KDTree

from depthlib import halfspace_depth, halfspace_region, zonoid_depth, zonoid_region
from depthlib._core.scheduler import Scheduler
from depthlib.depths.halfspace import _region as tukey
from depthlib.depths.zonoid import _region as zonoid
from depthlib.regions._facets import walk
from depthlib.regions._polytope import Polytope

SERIAL = Scheduler(1, False, "")
SEEDS = st.integers(0, 10**6)


def assert_same(one, other):
    assert (one.dimension, len(one.vertices)) == (other.dimension, len(other.vertices))
    if one.dimension >= 0:
        assert KDTree(one.vertices).query(other.vertices)[0].max() < 1e-8
        assert one.contains(one.vertices).all()
        assert one.volume == pytest.approx(other.volume, rel=1e-8)
        assert one.centroid == pytest.approx(other.centroid, abs=1e-8)


@settings(max_examples=30)
@given(d=st.integers(3, 5), extra=st.integers(2, 7), share=st.floats(0, 1), seed=SEEDS)
def test_it_finds_just_the_facets_that_brute_force_does(d, extra, share, seed):
    n = d + extra
    rows, mass = np.random.default_rng(seed).normal(size=(n, d)), 1 + round(share * (n - 2)) / 2
    expected = []
    for chosen in combinations(range(n), d):
        offsets = rows - rows[chosen[0]]
        heights = np.delete(offsets, chosen, 0) @ np.linalg.svd(offsets[list(chosen)])[2][-1]
        sides = np.sum(heights > 0), np.sum(heights < 0)
        expected += [(*chosen, beyond) for beyond in sides if 0 < mass - beyond < d]
    job = walk(rows, mass, 1e-14, SERIAL, keys=np.zeros(n, np.uint64))
    found = np.column_stack([job.corners, job.beyond])[: job.count]
    assert sorted(map(tuple, found.tolist())) == sorted(expected)


def test_it_gives_up_at_a_tie():
    rows = np.random.default_rng(0).normal(size=(12, 3))
    rows[:4, 2] = 5
    assert walk(rows, 2, 1e-14, SERIAL) is None


@pytest.mark.slow
@settings(max_examples=40)
@given(
    shape=st.sampled_from([(9, 3), (40, 3), (12, 4), (22, 4), (10, 5)]),
    depth=st.floats(0.02, 0.45),
    digits=st.sampled_from([0, 1, 3, 15]),
    seed=SEEDS,
)
def test_the_tukey_region_is_that_of_carving_alone(shape, depth, digits, seed):
    data = np.random.default_rng(seed).lognormal(size=shape).round(digits)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tukey, "is_walkable", lambda *_: False)
        carved = halfspace_region(data, depth)
    assert_same(halfspace_region(data, depth), carved)


@settings(max_examples=25)
@given(
    shape=st.sampled_from([(6, 3), (25, 3), (12, 4), (9, 5)]),
    depth=st.floats(0.01, 0.99),
    seed=SEEDS,
)
def test_the_zonoid_region_is_that_of_its_support_function(shape, depth, seed):
    data, depth = np.random.default_rng(seed).lognormal(size=shape), round(depth, 2)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(zonoid, "can_walk", lambda _: False)
        grown = zonoid_region(data, depth)
    assert_same(zonoid_region(data, depth), grown)


@pytest.mark.slow
@pytest.mark.parametrize(("n", "d"), [(45, 5), (14, 6)])
def test_beyond_the_limits_for_ties_the_boundary_has_the_depth(n, d):
    data = np.random.default_rng(1).normal(size=(n, d))
    region = halfspace_region(data, 0.1)
    vertices = region.vertices[:: len(region.vertices) // 100]
    inside, outside = (
        region.centroid + f * (vertices - region.centroid) for f in (0.99999, 1.00001)
    )
    assert halfspace_depth(data, inside).min() >= math.ceil(n / 10) / n
    assert halfspace_depth(data, outside).max() < math.ceil(n / 10) / n
    assert zonoid_depth(data, zonoid_region(data, 0.15).vertices[::50]) == pytest.approx(0.15)
    with pytest.raises(ValueError, match="ties"):
        halfspace_region(np.vstack([data, data[0]]), 0.1)


def test_no_halfspace_merely_touches_the_region():
    region = halfspace_region(np.random.default_rng(0).normal(size=(30, 5)), 0.1)
    for plane in region.halfspaces:
        on_it = region.vertices[np.abs(region.vertices @ plane[:-1] + plane[-1]) < 1e-11]
        assert np.linalg.matrix_rank(on_it - on_it[0], 1e-10) == 4


def test_the_pyramids_measure_a_cross_polytope_and_notice_a_lost_incidence():
    vertices, signs = np.r_[np.eye(4), -np.eye(4)], np.array(list(product([1.0, -1], repeat=4)))
    incidence = (vertices @ signs.T > 0).astype(np.int32)

    def measured():
        parts = vertices, signs / 2, np.full(16, 0.5), np.eye(4), sparse.csr_array(incidence)
        return Polytope(*parts).by_pyramids()

    assert measured()[0] == pytest.approx(ConvexHull(vertices).volume)
    incidence[0, 0] = 0
    assert measured() is None


@pytest.mark.parametrize(
    ("n", "d", "factor"), [(10, 5, 1e4), (10, 5, 1e6), (25, 3, 1e6), (30, 4, 1e7)]
)
def test_far_rows_add_no_vertex_to_the_hull(n, d, factor):
    data = np.random.default_rng(0).normal(size=(n, d))
    data[:2] *= factor
    region = halfspace_region(data, 1 / n)
    assert len(region.vertices) == np.sum(halfspace_depth(data) == 1 / n)
    assert region.contains(region.vertices).all()


def test_a_refusal_after_a_failed_walk_names_its_causes():
    data = np.random.default_rng(0).normal(size=(14, 6))
    data[0] *= 1e6
    with pytest.raises(ValueError, match=r"failed here.*outlier"):
        halfspace_region(data, 1 / 14)
