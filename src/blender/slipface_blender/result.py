"""The objects that show a bake. They are made of Blender's own parts, so they render without the add-on."""

from pathlib import Path
from typing import Any

import bpy
import numpy as np

from .command import has_color
from .frame_nodes import FrameNodes
from .grid import Grid, quads_of
from .inputs import Ground
from .lifts import remove_lifts
from .loose import make_carried, make_grains
from .shading import Shading, grain_of
from .timeline import Timeline, load_sequence

# Marks the children of the sand that a bake has made.
_PART = "slipface_part"


def _make_mesh(ground: Ground) -> Any:
    """A vertex for each cell that has data."""
    grid, heights = ground.grid, ground.heights
    across, down = np.meshgrid(*grid.centres())
    has_data = ~np.isnan(heights)
    vertices = np.stack([across, down, heights], axis=-1)[has_data]
    quads = (np.cumsum(has_data) - 1)[quads_of(has_data)]
    mesh = bpy.data.meshes.new("sand")
    mesh.from_pydata(vertices.tolist(), [], quads.tolist())
    mesh.polygons.foreach_set("use_smooth", [True] * len(quads))
    places = vertices[:, :2] / grid.size + (0, 1)
    mesh.uv_layers.new().data.foreach_set("uv", places[quads].ravel().astype(np.float32))
    if "wetness" in ground.maps:
        mesh.attributes.new("wet", "FLOAT", "POINT").data.foreach_set(
            "value", ground.maps["wetness"][has_data]
        )
    return mesh


def _displace(sand: Any, grid: Grid, folder: Path, time: Timeline) -> None:
    nodes = FrameNodes("sand", folder / "delta.0000.exr", time)
    scale = 1 / grid.size[0], 1 / grid.size[1], 0
    place = nodes.vectors("MULTIPLY_ADD", nodes.result("GeometryNodeInputPosition"), scale, (0, 1, 0))
    rise = nodes.vectors("MULTIPLY", nodes.pixel(place), (0, 0, 1 / grid.metres))
    moved = nodes.result("GeometryNodeSetPosition", {0: nodes.result("NodeGroupInput"), "Offset": rise})
    nodes.modify(sand, moved)
    # A sequence jumps from file to file, and would blur by a whole frame.
    if hasattr(sand, "cycles"):
        sand.cycles.use_deform_motion = False


def make_sand(settings: Any, ground: Ground, folder: Path, time: Timeline) -> Any:
    """`folder` has the frames. The grains and the sand on objects are children of what it returns."""
    grid = ground.grid
    sand = bpy.data.objects.new("sand", _make_mesh(ground))
    sand.matrix_world = grid.to_world
    _displace(sand, grid, folder, time)

    def show(node: Any, layer: str) -> None:
        node.image = load_sequence(folder / f"{layer}.0000.exr")
        time.lead(node.image_user)

    # With a map of wetness, the shader does the wetting.
    name = "dry-sand" if "wetness" in ground.maps else settings.material
    shading = Shading(name, grain_of(settings), grid.metres, has_color(settings, ground))
    size = grid.size[0] * grid.metres, grid.size[1] * grid.metres
    sand.data.materials.append(shading.of_ground(size, show))

    loose = shading.of_loose_sand()
    parts = [make_grains(folder, time, loose)] if settings.use_grains else []
    if (folder / "carried-table.0000.exr").exists():
        parts.append(make_carried(folder, grid, time, loose))
    adopt(sand, parts)
    return sand


def adopt(sand: Any, parts: list[Any]) -> None:
    for part in parts:
        part.parent, part[_PART] = sand, True


def objects_of(sand: Any) -> list[Any]:
    return [sand, *(child for child in sand.children if _PART in child)] if sand is not None else []


def remove_sand(sand: Any) -> None:
    """Its frames stay on the disk, since a saved file may still show them."""
    remove_lifts(objects_of(sand))
    for each in objects_of(sand):
        mesh = each.data
        bpy.data.objects.remove(each)
        if mesh is not None and mesh.users == 0:
            bpy.data.meshes.remove(mesh)
