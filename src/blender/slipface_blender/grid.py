"""Where the program's map lies in the scene, and the ground and the colliders as it needs them."""

import math
from collections.abc import Generator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from mathutils import Matrix
from mathutils.bvhtree import BVHTree
from numpy.typing import NDArray

from .errors import BakeError

Reals = NDArray[np.floating[Any]]
Wholes = NDArray[np.integer[Any]]
HAS_SURFACE = {"MESH", "CURVE", "SURFACE", "FONT", "META"}


def moved(points: Reals, matrix: Any) -> Reals:
    array = np.array(matrix)
    return np.asarray(points @ array[:3, :3].T + array[:3, 3])


def values_of(items: Any, name: str, width: int, kind: Any = np.float32) -> NDArray[Any]:
    values = np.empty((len(items), width), kind)
    items.foreach_get(name, values.ravel())
    return values


def quads_of(is_used: NDArray[np.bool_]) -> Wholes:
    """The numbers of the four cells of each square whose cells are all used, in turn as seen from above."""
    cells = np.arange(is_used.size).reshape(is_used.shape)
    quads = np.stack([cells[:-1, :-1], cells[1:, :-1], cells[1:, 1:], cells[:-1, 1:]], axis=-1).reshape(-1, 4)
    return np.asarray(quads[is_used.ravel()[quads].all(axis=1)])


class Surface(NamedTuple):
    """In the world."""

    vertices: Reals
    # The vertex at each corner of each face, and where each face starts among those.
    corners: Wholes
    starts: Wholes
    # Three corners each.
    triangles: Wholes

    def has_plan_of(self, other: "Surface") -> bool:
        """Whether the two differ only in their heights."""
        return (
            np.array_equal(self.vertices[:, :2], other.vertices[:, :2])
            and np.array_equal(self.corners, other.corners)
            and np.array_equal(self.starts, other.starts)
        )


def surface_of(evaluated: Any, matrix: Any) -> Surface:
    mesh = evaluated.data if evaluated.type == "MESH" else evaluated.to_mesh()
    mesh.calc_loop_triangles()
    return Surface(
        moved(values_of(mesh.vertices, "co", 3).astype(np.float64), matrix),
        values_of(mesh.loops, "vertex_index", 1, np.int32).ravel(),
        np.sort(values_of(mesh.polygons, "loop_start", 1, np.int32).ravel()),
        values_of(mesh.loop_triangles, "loops", 3, np.int32),
    )


def surfaces_of(owners: list[Any], depsgraph: Any) -> list[list[Surface]]:
    """Those that each object shows, with whatever it instances. Curves and text come as meshes too."""
    found: dict[Any, list[Surface]] = {owner: [] for owner in owners}
    for instance in depsgraph.object_instances:
        owner = (instance.parent if instance.is_instance else instance.object).original
        if owner in found and instance.object.type == "MESH" and instance.show_self:
            found[owner].append(surface_of(instance.object, instance.matrix_world))
    return list(found.values())


class Top(NamedTuple):
    """What is uppermost of the ground on each cell."""

    # NaN where there is nothing.
    heights: Reals
    # The corners of its triangle, and a weight for each.
    corners: Wholes
    weights: Reals


@dataclass
class Grid:
    """Level, and turned as the ground is. Its space has the map's top left corner at 0, and Y up the picture.

    Lengths are Blender's units, of which each is so many `metres`.
    """

    to_world: Any
    columns: int
    rows: int
    cell: tuple[float, float]
    metres: float = 1

    @classmethod
    def around(cls, ground: Surface, matrix: Any, resolution: int, metres: float) -> "Grid":
        """`matrix` is that of the ground's object."""
        right = matrix.col[0]
        turn = Matrix.Rotation(math.atan2(right.y, right.x), 4, "Z")
        turned = Matrix.Translation(matrix.translation) @ turn
        vertices = moved(ground.vertices, turned.inverted())
        width, depth = np.ptp(vertices[:, :2], axis=0) if len(ground.starts) else (0, 0)
        if min(width, depth) <= 1e-4 * max(width, depth):
            raise BakeError("The ground has no area when seen from above.\nPick a mesh that lies flat.")
        columns, rows = (max(2, round(resolution * side / max(width, depth))) for side in (width, depth))
        corner = Matrix.Translation((vertices[:, 0].min(), vertices[:, 1].max(), 0))
        return cls(turned @ corner, columns, rows, (float(width / columns), float(depth / rows)), metres)

    @property
    def size(self) -> tuple[float, float]:
        return self.columns * self.cell[0], self.rows * self.cell[1]

    def centres(self) -> tuple[Reals, Reals]:
        """The X of each column, and the Y of each row."""
        return (np.arange(self.columns) + 0.5) * self.cell[0], -(np.arange(self.rows) + 0.5) * self.cell[1]

    def cells_at(self, points: Reals) -> tuple[Wholes, Wholes]:
        """The nearest rows and columns."""
        cells = np.clip(points[:, :2] / self.cell * (1, -1), 0, (self.columns - 1, self.rows - 1)).astype(int)
        return cells[:, 1], cells[:, 0]

    def sample(self, ground: Surface) -> Generator[float, None, Top]:
        """Yields the share that is done."""
        vertices = moved(ground.vertices, self.to_world.inverted())
        triangles = ground.corners[ground.triangles]
        cast = BVHTree.FromPolygons(vertices.tolist(), triangles.tolist(), all_triangles=True).ray_cast
        above = float(vertices[:, 2].max()) + self.cell[0]
        # A ray can slip through the edge between two faces.
        nudge = 1e-3 * min(self.cell)

        def hit_at(x: float, y: float) -> int:
            found = cast((x, y, above), (0, 0, -1))[2]
            found = cast((x + nudge, y + 2 * nudge, above), (0, 0, -1))[2] if found is None else found
            return -1 if found is None else int(found)

        across, down = self.centres()
        hits = np.empty((self.rows, self.columns), np.int32)
        for row, y in enumerate(down.tolist()):
            hits[row] = [hit_at(x, y) for x in across.tolist()]
            yield row / self.rows

        # A corner's weight is the area between the cell's middle and the other two.
        points = vertices[triangles[hits]]
        x, y = points[..., 0] - across[:, None], points[..., 1] - down[:, None, None]
        areas = np.abs(np.roll(x, 1, -1) * np.roll(y, 2, -1) - np.roll(x, 2, -1) * np.roll(y, 1, -1)) + 1e-30
        weights = areas / areas.sum(axis=-1, keepdims=True)
        heights = np.where(hits < 0, np.nan, (points[..., 2] * weights).sum(axis=-1))
        return Top(heights.astype(np.float32), ground.triangles[hits], weights)

    def heights_of(self, ground: Surface, top: Top) -> Reals:
        """`top` is that of a surface with the same plan."""
        heights = moved(ground.vertices, self.to_world.inverted())[ground.corners[top.corners], 2]
        return np.where(np.isnan(top.heights), np.nan, (heights * top.weights).sum(axis=-1)).astype(
            np.float32
        )

    def write_collider(self, surfaces: list[Surface], path: Path) -> None:
        """As a PLY file in metres, with Y up."""
        surfaces = [each for each in surfaces if len(each.starts)]
        vertices, faces, count = [], [], 0
        for in_world, corners, starts, _ in surfaces:
            turned = moved(in_world, self.to_world.inverted())[:, (0, 2, 1)] * (1, 1, -1)
            vertices.append((turned * self.metres).astype("<f8").tobytes())
            sizes = np.diff(starts, append=len(corners))
            faces.append(np.insert(corners + count, starts, sizes).astype("<i4").tobytes())
            count += len(in_world)
        header = (
            f"ply\nformat binary_little_endian 1.0\nelement vertex {count}\n"
            "property double x\nproperty double y\nproperty double z\n"
            f"element face {sum(len(each.starts) for each in surfaces)}\n"
            "property list int int vertex_indices\nend_header\n"
        )
        path.write_bytes(b"".join([header.encode(), *vertices, *faces]))
