"""Where the program's map lies in the scene, and the ground and the colliders as it needs them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from mathutils import Matrix
from mathutils.bvhtree import BVHTree
from numpy.typing import NDArray

from .errors import BakeError

Reals = NDArray[np.floating[Any]]
HAS_SURFACE = {"MESH", "CURVE", "SURFACE", "FONT", "META"}


def moved(points: Reals, matrix: Any) -> Reals:
    array = np.array(matrix)
    return np.asarray(points @ array[:3, :3].T + array[:3, 3])


class Surface(NamedTuple):
    """In the world."""

    vertices: Reals
    faces: list[list[int]]


def surface_of(evaluated: Any, matrix: Any) -> Surface:
    mesh = evaluated.data if evaluated.type == "MESH" else evaluated.to_mesh()
    vertices = np.empty(3 * len(mesh.vertices), np.float32)
    mesh.vertices.foreach_get("co", vertices)
    faces = [list(face.vertices) for face in mesh.polygons]
    return Surface(moved(vertices.reshape(-1, 3).astype(np.float64), matrix), faces)


def surfaces_of(owners: list[Any], depsgraph: Any) -> list[list[Surface]]:
    """Those that each object shows, with whatever it instances. Curves and text come as meshes too."""
    found: dict[Any, list[Surface]] = {owner: [] for owner in owners}
    for instance in depsgraph.object_instances:
        owner = (instance.parent if instance.is_instance else instance.object).original
        if owner in found and instance.object.type == "MESH" and instance.show_self:
            found[owner].append(surface_of(instance.object, instance.matrix_world))
    return list(found.values())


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
        width, depth = np.ptp(vertices[:, :2], axis=0) if ground.faces else (0, 0)
        if min(width, depth) <= 1e-4 * max(width, depth):
            raise BakeError("The ground has no area when seen from above.\nPick a mesh that lies flat.")
        columns, rows = (max(2, round(resolution * side / max(width, depth))) for side in (width, depth))
        corner = Matrix.Translation((vertices[:, 0].min(), vertices[:, 1].max(), 0))
        return cls(turned @ corner, columns, rows, (float(width / columns), float(depth / rows)), metres)

    def centres(self) -> tuple[Reals, Reals]:
        """The X of each column, and the Y of each row."""
        return (np.arange(self.columns) + 0.5) * self.cell[0], -(np.arange(self.rows) + 0.5) * self.cell[1]

    def sample(self, ground: Surface) -> Iterator[list[float]]:
        """Each row of the ground's top, with NaN where there is none."""
        vertices = moved(ground.vertices, self.to_world.inverted())
        tree = BVHTree.FromPolygons(vertices.tolist(), ground.faces)
        above = vertices[:, 2].max() + self.cell[0]
        # A ray can slip through the edge between two faces.
        nudge = 1e-3 * min(self.cell)

        def top_at(x: float, y: float) -> float:
            for start in ((x, y, above), (x + nudge, y + 2 * nudge, above)):
                if (hit := tree.ray_cast(start, (0, 0, -1))[0]) is not None:
                    return float(hit.z)
            return math.nan

        across, down = self.centres()
        for y in down.tolist():
            yield [top_at(x, y) for x in across.tolist()]

    def write_collider(self, surfaces: list[Surface], path: Path) -> None:
        """As an OBJ file in metres."""
        from_world = self.to_world.inverted()
        count = 1
        with path.open("w") as file:
            file.write("o collider\n")
            for in_world, faces in (each for each in surfaces if each.faces):
                vertices = moved(in_world, from_world)
                np.savetxt(
                    file,
                    vertices[:, (0, 2, 1)] * (self.metres, self.metres, -self.metres),
                    "v %.9g %.9g %.9g",
                )
                file.writelines(f"f {' '.join(str(count + corner) for corner in face)}\n" for face in faces)
                count += len(vertices)
