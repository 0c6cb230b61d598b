"""A body's geoms as one mesh, in the body's own axes."""

from typing import Any

import mujoco
import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Triangles = NDArray[np.int64]

# A round shape has a side for about each 1.5 cells of its girth, within these bounds.
_LEAST_SIDES, _MOST_SIDES = 24, 96


def _turned(outline: Reals, sides: int) -> tuple[Reals, Triangles]:
    """The surface that an outline of radii and heights sweeps about Z. It starts and ends on the axis."""
    turns = (np.arange(sides) + 0.5) * 2 * np.pi / sides
    radii, heights = outline.T[..., None]
    points = np.stack(np.broadcast_arrays(radii * np.cos(turns), radii * np.sin(turns), heights), axis=-1)
    here = np.arange(len(outline) * sides).reshape(-1, sides)
    beside = np.roll(here, -1, axis=1)
    lower = np.stack([here[1:-1], beside[1:-1], beside[2:]], axis=-1)
    upper = np.stack([here[:-2], beside[1:-1], here[1:-1]], axis=-1)
    return points.reshape(-1, 3), np.concatenate([lower, upper]).reshape(-1, 3)


def _shape_of(model: Any, geom: int, cell: float) -> tuple[Reals, Triangles]:
    kinds, kind, size = mujoco.mjtGeom, mujoco.mjtGeom(model.geom_type[geom]), model.geom_size[geom]
    if kind == kinds.mjGEOM_MESH:
        mesh = model.geom_dataid[geom]
        return (
            model.mesh_vert[model.mesh_vertadr[mesh] :][: model.mesh_vertnum[mesh]],
            model.mesh_face[model.mesh_faceadr[mesh] :][: model.mesh_facenum[mesh]],
        )
    sides = 4 * (int(np.clip(4 * size[0] / cell, _LEAST_SIDES, _MOST_SIDES)) // 4)
    drum = np.array([(0.0, -1), (1, -1), (1, 1), (0, 1)])
    tilts = np.linspace(0, np.pi / 2, sides // 4 + 1)
    dome = np.stack([np.sin(tilts), np.cos(tilts)], axis=1)
    if kind == kinds.mjGEOM_BOX:
        points, triangles = _turned(drum * (np.sqrt(2), 1), 4)
        return points * size, triangles
    if kind == kinds.mjGEOM_CYLINDER:
        return _turned(drum * size[:2], sides)
    if kind == kinds.mjGEOM_CAPSULE:
        cap = dome * size[0] + (0, size[1])
        return _turned(np.concatenate([cap * (1, -1), cap[::-1]]), sides)
    if kind in (kinds.mjGEOM_SPHERE, kinds.mjGEOM_ELLIPSOID):
        points, triangles = _turned(np.concatenate([dome * (1, -1), dome[-2::-1]]), sides)
        return points * (size[0] if kind == kinds.mjGEOM_SPHERE else size), triangles
    raise ValueError(
        f"the body {model.body(model.geom_bodyid[geom]).name} has a geom of the type {kind.name}.\n"
        "Use meshes, boxes, cylinders, capsules, spheres and ellipsoids."
    )


def mesh_of(model: Any, body: int, cell: float) -> tuple[Reals, Triangles]:
    """Of the geoms that collide, or of all if none does."""
    own = np.flatnonzero(model.geom_bodyid == body)
    colliding = own[(model.geom_contype[own] | model.geom_conaffinity[own]) != 0]
    if not len(own):
        raise ValueError(
            f"the body {model.body(body).name} has no geom.\nName the bodies that touch the sand."
        )
    points: list[Reals] = []
    triangles: list[Triangles] = []
    for geom in colliding if len(colliding) else own:
        vertices, corners = _shape_of(model, int(geom), cell)
        turn = np.empty((3, 3))
        mujoco.mju_quat2Mat(turn.ravel(), model.geom_quat[geom])
        triangles.append(corners + sum(map(len, points)))
        points.append(vertices @ turn.T + model.geom_pos[geom])
    return np.concatenate(points), np.concatenate(triangles)
