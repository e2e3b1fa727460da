"""The table of depths: every name that `Depth`, the estimators and the commands take."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

from depthlib._core.method import Method
from depthlib.elliptical._depth import EllipticalDepth, SphericalDepth
from depthlib.functional._band import BandDepth, ModifiedBandDepth
from depthlib.functional._extremal import ExtremalDepth
from depthlib.functional._integrated import IntegratedDepth
from depthlib.halfspace._approximate import ApproximateHalfspaceDepth
from depthlib.halfspace._depth import HalfspaceDepth
from depthlib.l2._depth import L2Depth
from depthlib.lens._depth import LensDepth
from depthlib.mahalanobis._depth import MahalanobisDepth
from depthlib.neighborhood._depth import NeighborhoodDepth
from depthlib.oja._depth import OjaDepth
from depthlib.peeling._depth import PeelingDepth
from depthlib.projection._depth import ProjectionDepth
from depthlib.simplicial._depth import SimplicialDepth
from depthlib.spatial._depth import SpatialDepth
from depthlib.spatial._pooled import (
    ScaledSpatialDepth,
    ShrunkSpatialDepth,
    WhitenedSpatialDepth,
)
from depthlib.zonoid._depth import ZonoidDepth


@dataclass(frozen=True)
class Traits:
    """A name's method and options, and what holds for it while no other option is given.

    Attributes
    ----------
    invariance : str
        What leaves the depth unchanged, beside shifts. "affine" is any invertible linear map,
        "units" a change of each column's unit, "orthogonal" rotations and a common unit, and
        "rigid" rotations alone.
    greatest : float
        No point of a large sample without ties is deeper.
    for_curves : bool
        Whether it takes each row as a curve, and the columns as times.
    """

    method: type[Method]
    invariance: Literal["affine", "units", "orthogonal", "rigid"]
    options: dict[str, Any] = field(default_factory=dict)
    zero_outside_hull: bool = False
    greatest: float = 1
    for_curves: bool = False


DEPTHS = {
    "halfspace": Traits(HalfspaceDepth, "affine", zero_outside_hull=True, greatest=0.5),
    "approximate-halfspace": Traits(ApproximateHalfspaceDepth, "affine", greatest=0.5),
    "zonoid": Traits(ZonoidDepth, "affine", zero_outside_hull=True),
    "spherical": Traits(SphericalDepth, "orthogonal"),
    "elliptical": Traits(EllipticalDepth, "affine"),
    "simplicial": Traits(SimplicialDepth, "affine", zero_outside_hull=True),
    "mahalanobis": Traits(MahalanobisDepth, "affine"),
    "mahalanobis-mcd": Traits(MahalanobisDepth, "affine", {"method": "mcd"}),
    "spatial": Traits(SpatialDepth, "orthogonal"),
    "affine-spatial": Traits(SpatialDepth, "affine", {"scatter": "covariance"}),
    "shrunk-spatial": Traits(ShrunkSpatialDepth, "units"),
    "scaled-spatial": Traits(ScaledSpatialDepth, "units"),
    "whitened-spatial": Traits(WhitenedSpatialDepth, "affine"),
    "approximate-projection": Traits(ProjectionDepth, "affine"),
    "refined-projection": Traits(ProjectionDepth, "affine", {"directions": "refined"}),
    "oja": Traits(OjaDepth, "affine"),
    "l2": Traits(L2Depth, "rigid"),
    "lens": Traits(LensDepth, "orthogonal"),
    "peeling": Traits(PeelingDepth, "affine", zero_outside_hull=True, greatest=0.5),
    "neighborhood": Traits(NeighborhoodDepth, "units"),
    "modified-band": Traits(ModifiedBandDepth, "units", for_curves=True),
    "band": Traits(BandDepth, "units", for_curves=True),
    "extremal": Traits(ExtremalDepth, "units", for_curves=True),
    "integrated": Traits(IntegratedDepth, "units", for_curves=True),
}
POINT_DEPTHS = [name for name, traits in DEPTHS.items() if not traits.for_curves]
CURVE_DEPTHS = [name for name, traits in DEPTHS.items() if traits.for_curves]
