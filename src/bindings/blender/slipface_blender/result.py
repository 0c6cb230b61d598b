"""The object that shows a bake. It is made of Blender's own parts, so it renders without the add-on."""

from pathlib import Path
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from .grid import Grid
from .shading import make_material


def _load_sequence(first: Path) -> Any:
    image = bpy.data.images.load(str(first))
    if bpy.data.filepath:
        image.filepath = bpy.path.relpath(str(first))
    image.source = "SEQUENCE"
    image.colorspace_settings.is_data = True
    return image


def _follow_timeline(user: Any, frames: range) -> None:
    # Blender shows file 1 on its start frame, and file 0 before it.
    user.frame_start = frames[0] + 1
    user.frame_duration = len(frames) - 1
    user.use_auto_refresh = True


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


def make_sand(grid: Grid, heights: NDArray[np.float32], folder: Path, frames: range, material: str) -> Any:
    """`folder` has the delta and uv layers, numbered from 0 for the first of `frames`."""
    sand = bpy.data.objects.new("sand", _make_mesh(grid, heights))
    sand.matrix_world = grid.to_world

    texture = bpy.data.textures.new("sand", "IMAGE")
    texture.image = _load_sequence(folder / "delta.0000.exr")
    texture.extension = "EXTEND"
    texture.use_clamp = texture.use_interpolation = texture.use_mipmap = False
    _follow_timeline(texture.image_user, frames)
    displace = sand.modifiers.new("Sand", "DISPLACE")
    displace.texture = texture
    displace.texture_coords = "UV"
    displace.direction = "Z"
    displace.mid_level = 0
    displace.strength = 1 / grid.metres

    shaded, places = make_material(material, (grid.columns, grid.rows), min(grid.cell))
    places.image = _load_sequence(folder / "uv.0000.exr")
    _follow_timeline(places.image_user, frames)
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
