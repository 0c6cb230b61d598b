"""The object that shows a bake. It is made of Blender's own parts, so it renders without the add-on."""

from pathlib import Path
from typing import Any, NamedTuple

import bpy
import numpy as np
from numpy.typing import NDArray

from .grid import Grid
from .shading import make_material

_LONG_AGO = -1_000_000


def _load_sequence(first: Path) -> Any:
    image = bpy.data.images.load(str(first))
    if bpy.data.filepath:
        image.filepath = bpy.path.relpath(str(first))
    image.source = "SEQUENCE"
    image.colorspace_settings.is_data = True
    return image


class Timeline(NamedTuple):
    frames: range
    # How many times slower time stretching makes it.
    stretch: float

    @classmethod
    def of(cls, scene: Any) -> "Timeline":
        frames = range(scene.frame_start, scene.frame_end + 1)
        return cls(frames, scene.render.frame_map_new / scene.render.frame_map_old)

    def lead(self, user: Any) -> None:
        """Has an image user show file 0 on the first frame, and another on each one after."""
        first, count = self.frames[0], len(self.frames) - 1
        user.use_auto_refresh = True
        if self.stretch == 1:
            # Blender shows file 1 on its start frame, and file 0 before it.
            user.frame_start, user.frame_duration = first + 1, count
            return
        # Sequences and drivers see the stretched time. So the sequence is held at its end, and a driver
        # picks the file, with an expression that is simple enough to need no Python.
        user.frame_start, user.frame_duration = _LONG_AGO, 1
        picked = f"min(max(floor(frame * {self.stretch:.9f} + 0.5) - ({first}), 0), {count}) - 1"
        user.driver_add("frame_offset").driver.expression = picked


def _make_mesh(grid: Grid, heights: NDArray[np.float32]) -> Any:
    """A vertex for each cell that has data."""
    across, down = np.meshgrid(*grid.centres())
    has_data = ~np.isnan(heights)
    vertices = np.stack([across, down, heights], axis=-1)[has_data]
    numbers = np.where(has_data, np.cumsum(has_data).reshape(heights.shape) - 1, -1)
    quads = np.stack(
        [numbers[:-1, :-1], numbers[1:, :-1], numbers[1:, 1:], numbers[:-1, 1:]], axis=-1
    ).reshape(-1, 4)
    quads = quads[quads.min(axis=1) >= 0]
    mesh = bpy.data.meshes.new("sand")
    mesh.from_pydata(vertices.tolist(), [], quads.tolist())
    mesh.polygons.foreach_set("use_smooth", [True] * len(quads))
    places = vertices[:, :2] / (grid.columns * grid.cell[0], grid.rows * grid.cell[1]) + (0, 1)
    mesh.uv_layers.new().data.foreach_set("uv", places[quads].ravel().astype(np.float32))
    return mesh


def make_sand(grid: Grid, heights: NDArray[np.float32], folder: Path, time: Timeline, material: str) -> Any:
    """`folder` has the delta and uv layers, numbered from 0 for the first frame."""
    sand = bpy.data.objects.new("sand", _make_mesh(grid, heights))
    sand.matrix_world = grid.to_world

    texture = bpy.data.textures.new("sand", "IMAGE")
    texture.image = _load_sequence(folder / "delta.0000.exr")
    texture.extension = "EXTEND"
    texture.use_clamp = texture.use_interpolation = False
    # Blender 5 has no mipmaps here.
    if hasattr(texture, "use_mipmap"):
        texture.use_mipmap = False
    time.lead(texture.image_user)
    displace = sand.modifiers.new("Sand", "DISPLACE")
    displace.texture = texture
    displace.texture_coords = "UV"
    displace.direction = "Z"
    displace.mid_level = 0
    displace.strength = 1 / grid.metres

    shaded, places = make_material(material, (grid.columns, grid.rows), min(grid.cell))
    places.image = _load_sequence(folder / "uv.0000.exr")
    time.lead(places.image_user)
    sand.data.materials.append(shaded)
    return sand


def remove_sand(sand: Any) -> None:
    """Its frames stay on the disk, since a saved file may still show them."""
    if sand is None:
        return
    mesh = sand.data
    bpy.data.objects.remove(sand)
    if mesh.users == 0:
        bpy.data.meshes.remove(mesh)
