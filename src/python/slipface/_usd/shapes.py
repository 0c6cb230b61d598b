"""The polygons of a prim, in its own axes."""

import numpy as np
from numpy.typing import NDArray
from pxr import Usd, UsdGeom

Points = NDArray[np.float64]
#: The corners of each polygon, and -1 after its last.
Corners = NDArray[np.int32]

KINDS = ("Mesh", "Cube", "Sphere", "Cylinder", "Cone", "Capsule")
_SEGMENTS = 64


def _lathe(profile: Points, axis: str, segments: int = _SEGMENTS) -> tuple[Points, Corners]:
    """Turns pairs of a radius and a height about an axis."""
    angles = (np.arange(segments) + 0.5) * 2 * np.pi / segments
    radii, heights = profile[:, :1], profile[:, 1:]
    rings = np.stack([radii * np.cos(angles), radii * np.sin(angles), heights + 0 * angles], axis=-1)
    # As floats, since maths libraries differ in the last bit.
    points = np.roll(rings.reshape(-1, 3), "ZXY".index(axis), axis=1).astype(np.float32)
    here = np.arange((len(profile) - 1) * segments)
    beside = here - here % segments + (here + 1) % segments
    quads = np.stack([here, beside, beside + segments, here + segments, 0 * here - 1], axis=1)
    return points.astype(np.float64), quads.ravel().astype(np.int32)


def _solid(prim: Usd.Prim, time: float) -> tuple[Points, Corners]:
    def value(name: str) -> float:
        return float(prim.GetAttribute(name).Get(time) or 0) if prim.HasAttribute(name) else 0

    kind = prim.GetTypeName()
    axis = prim.GetAttribute("axis").Get() if prim.HasAttribute("axis") else "Z"
    radius, half = value("radius"), value("height") / 2
    if kind == "Cube":
        radius, half = value("size") / np.sqrt(2), value("size") / 2
    if kind in ("Sphere", "Capsule"):
        angles = np.linspace(0, np.pi / 2, _SEGMENTS // 4 + 1)
        cap = np.stack([radius * np.sin(angles), -half - radius * np.cos(angles)], axis=1)
        return _lathe(np.concatenate([cap, cap[::-1] * (1, -1)]), axis)
    profile = [(0, -half), (radius, -half), (0 if kind == "Cone" else radius, half), (0, half)]
    return _lathe(np.array(profile, np.float64), axis, 4 if kind == "Cube" else _SEGMENTS)


def polygons_of(prim: Usd.Prim, time: float) -> tuple[Points, Corners]:
    mesh = UsdGeom.Mesh(prim)
    if not mesh:
        return _solid(prim, time)
    points = np.array(mesh.GetPointsAttr().Get(time) or [], np.float64).reshape(-1, 3)
    counts = np.array(mesh.GetFaceVertexCountsAttr().Get(time) or [], np.int64)
    corners = np.array(mesh.GetFaceVertexIndicesAttr().Get(time) or [], np.int32)
    if counts.sum() != len(corners) or (counts < 0).any() or ((corners < 0) | (corners >= len(points))).any():
        raise ValueError(f"the faces of {prim.GetPath()} do not fit its points")
    return points, np.insert(corners, np.cumsum(counts), -1)
