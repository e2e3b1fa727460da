"""A region in three dimensions, as a translucent solid."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.colors import to_rgba
from mpl_toolkits.mplot3d.art3d import Poly3DCollection
from scipy.spatial import ConvexHull

from depthlib._checks.arrays import Matrix
from depthlib.regions._region import Region


def add_solid(ax: Any, region: Region, colour: str) -> None:
    """Draw the faces of a region. One that is flat has a single face."""
    if region.dimension < 1:
        return
    faces = _faces(region.vertices) if region.dimension == 3 else [region.vertices]
    # matplotlib can misjudge the limits if the faces have unequal numbers of corners.
    most = max(map(len, faces))
    faces = [np.pad(face, [(0, most - len(face)), (0, 0)], mode="edge") for face in faces]
    style = {"facecolor": to_rgba(colour, 0.12), "edgecolor": to_rgba(colour, 0.5)}
    had_data = ax.has_data()
    ax.add_collection3d(Poly3DCollection(faces, linewidth=0.4, **style))
    ax.auto_scale_xyz(*region.vertices.T, had_data=had_data)


def _faces(vertices: Matrix) -> list[Matrix]:
    """Return the corners of each face, in order. Qhull would cut a face into triangles."""
    standard = (vertices - vertices.mean(axis=0)) / np.ptp(vertices, axis=0)
    hull, faces = ConvexHull(standard), []
    planes = np.unique(hull.equations.round(7) + 0.0, axis=0, return_inverse=True)[1].ravel()
    for plane in range(planes.max() + 1):
        corners = np.unique(hull.simplices[planes == plane])
        offsets = standard[corners] - standard[corners].mean(axis=0)
        x, y = np.linalg.svd(offsets, full_matrices=False)[2][:2] @ offsets.T
        faces.append(vertices[corners[np.argsort(np.arctan2(y, x))]])
    return faces
