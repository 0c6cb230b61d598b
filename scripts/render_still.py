"""Renders frames of a run close up, with its objects, carried sand and grains.

scripts/make-stills runs it in Blender. Its arguments after the add-on's two: a sample's name, the
run's folder, the frames, and a pattern for the pictures.
"""

import math
import sys
from pathlib import Path
from typing import Any, NamedTuple

import bpy
import numpy as np
import tomllib
from mathutils import Vector

SAMPLES = Path(__file__).parents[1] / "samples"


class View(NamedTuple):
    """Places are to the right, down the picture and up."""

    camera: tuple[float, float, float]
    target: tuple[float, float, float]
    colour: tuple[float, float, float] = (0.56, 0.39, 0.22)


VIEWS = {
    "walk": View((0.95, 1.3, 1.35), (1.02, 0.37, 0.17)),
    "snow": View((0.5, 1.9, 1.35), (1.7, 0.9, 0.25), (0.62, 0.65, 0.7)),
    "castle": View((1.05, 1.9, 1.1), (0.58, 0.55, 0.36), (0.42, 0.29, 0.17)),
    "logo": View((1.1, 2.3, 1.5), (0.8, 0.8, 0.5)),
    "bucket": View((1.5, 3.9, 1.9), (1.55, 0.96, 0.35)),
    "spin": View((1.9, 3.6, 1.1), (2.05, 0.8, 0.45)),
    "impact": View((0.9, 2.1, 1.0), (0.8, 0.8, 0.45)),
}


def add_mesh(points: Any, faces: Any, material: Any, smooth: bool = False) -> None:
    """The points have Y up, as in the program's files."""
    mesh = bpy.data.meshes.new("part")
    mesh.from_pydata((np.asarray(points)[:, (0, 2, 1)] * (1, -1, 1)).tolist(), [], np.asarray(faces).tolist())
    mesh.polygons.foreach_set("use_smooth", [smooth] * len(mesh.polygons))
    mesh.materials.append(material)
    bpy.context.collection.objects.link(bpy.data.objects.new("part", mesh))


def read_layer(path: Path) -> Any:
    image = bpy.data.images.load(str(path))
    return np.array(image.pixels[:]).reshape(image.size[1], image.size[0], -1)[::-1, :, 0]


def neighbours(values: Any) -> Any:
    """Of each cell, and itself."""
    return np.stack([np.roll(values, (y, x), (0, 1)) for y in (-1, 0, 1) for x in (-1, 0, 1)])


def add_surface(heights: Any, cell: float, material: Any, ground: Any = np.nan) -> None:
    """Of the cells that have data and are not shown by the `ground`, with a hem that turns down."""
    has_data = np.isfinite(heights)
    counts = neighbours(has_data).sum(axis=0)
    is_hem = ~has_data & (counts > 0)
    rows, columns = np.indices(heights.shape) + 0.5
    points = np.stack([columns * cell, heights, rows * cell], axis=-1)
    # The hem lies under the mean of the cells beside it, which rounds off the steps of the outline.
    sums = neighbours(np.where(has_data[..., None], points, 0)).sum(axis=0)
    means = sums / np.maximum(counts, 1)[..., None]
    points[is_hem] = 0.5 * (means + np.where(np.isfinite(points), points, means))[is_hem] - (0, 2 * cell, 0)
    height, width = heights.shape
    corners = np.arange(heights.size).reshape(height, width)[:-1, :-1].ravel()
    faces = corners[:, None] + (0, width, width + 1, 1)
    is_new = has_data & (heights != ground)
    faces = faces[(has_data | is_hem).ravel()[faces].all(axis=1) & is_new.ravel()[faces].any(axis=1)]
    if len(faces):
        add_mesh(np.nan_to_num(points).reshape(-1, 3), faces, material, smooth=True)


def add_grains(path: Path, material: Any) -> None:
    """Each parcel in flight is a few grains along its way, as a shutter would show it."""
    grains = np.frombuffer(path.read_bytes().split(b"end_header\n", 1)[1], "<f4").reshape(-1, 10)
    grains = np.repeat(grains[grains[:, 9] > 0], 2, axis=0)
    if not len(grains):
        return
    random = np.random.default_rng(0)
    radii = grains[:, 7:8]
    middles = grains[:, :3] + grains[:, 3:6] * random.uniform(0, 0.004, radii.shape)
    middles += radii * random.normal(0, 1.5, middles.shape)
    corners = np.array([(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)])
    faces = 4 * np.arange(len(grains))[:, None, None] + ((0, 1, 2), (0, 3, 1), (0, 2, 3), (1, 3, 2))
    add_mesh(
        (middles[:, None] + 0.6 * radii[:, None] * corners).reshape(-1, 3), faces.reshape(-1, 3), material
    )


def add_collider(path: Path, material: Any) -> None:
    lines = [line.split() for line in path.read_text().splitlines()]
    points, faces = ([words[1:] for words in lines if words[0] == kind] for kind in "vf")
    add_mesh(np.array(points, float), np.array(faces, int) - 1, material)


def paint(colour: tuple[float, float, float], grainy: bool) -> Any:
    material = bpy.data.materials.new("paint")
    material.use_nodes = True
    nodes, links = material.node_tree.nodes, material.node_tree.links
    surface = nodes["Principled BSDF"]
    surface.inputs["Base Color"].default_value = (*colour, 1)
    surface.inputs["Roughness"].default_value = 0.9 if grainy else 0.4
    if grainy:
        noise, bump = nodes.new("ShaderNodeTexNoise"), nodes.new("ShaderNodeBump")
        noise.inputs["Scale"].default_value, bump.inputs["Distance"].default_value = 350, 0.0012
        links.new(nodes.new("ShaderNodeNewGeometry").outputs["Position"], noise.inputs["Vector"])
        links.new(noise.outputs["Fac"], bump.inputs["Height"])
        links.new(bump.outputs["Normal"], surface.inputs["Normal"])
    return material


def add_light_and_camera(scene: Any, view: View) -> None:
    bpy.ops.object.light_add(type="SUN", rotation=(math.radians(60), 0, math.radians(-80)))
    bpy.context.object.data.energy = 4.5
    scene.world = bpy.data.worlds.new("sky")
    scene.world.color = 0.2, 0.26, 0.36
    camera, target = (Vector((x, -y, z)) for x, y, z in (view.camera, view.target))
    bpy.ops.object.camera_add(location=camera, rotation=(target - camera).to_track_quat("-Z", "Y").to_euler())
    scene.camera = bpy.context.object
    scene.camera.data.lens = 42


def render(name: str, run: Path, frame: int, picture: str) -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    settings = tomllib.loads((SAMPLES / name / "scene.toml").read_text())
    sand, metal = paint(VIEWS[name].colour, grainy=True), paint((0.03, 0.07, 0.1), grainy=False)
    ground, carried = (read_layer(run / f"{layer}.{frame:04}.exr") for layer in ("height", "carried"))
    add_surface(ground, settings["cell-size"], sand)
    add_surface(carried, settings["cell-size"], sand, ground)
    add_grains(run / f"grains.{frame:04}.ply", sand)
    for pattern in np.atleast_1d(settings.get("collider", [])):
        add_collider(SAMPLES / name / pattern.replace("####", f"{frame:04}"), metal)
    if "ball" in settings:
        x, y, z = np.loadtxt(run / "ball.csv", delimiter=",", skiprows=1)[frame, 3:6]
        bpy.ops.mesh.primitive_uv_sphere_add(radius=settings["ball"][0][3], location=(x, -y, z))
        bpy.ops.object.shade_smooth()
        bpy.context.object.data.materials.append(metal)

    scene = bpy.context.scene
    add_light_and_camera(scene, VIEWS[name])
    scene.render.engine = "CYCLES"
    scene.cycles.samples, scene.cycles.use_denoising, scene.cycles.max_bounces = 20, False, 2
    scene.view_settings.view_transform = "Standard"
    scene.render.resolution_x, scene.render.resolution_y = 720, 400
    scene.render.image_settings.file_format = "JPEG"
    scene.render.image_settings.quality = 82
    scene.render.filepath = picture
    bpy.ops.render.render(write_still=True)


def main() -> None:
    name, run, frames, pictures = sys.argv[sys.argv.index("--") + 3 :]
    for frame in frames.split(","):
        render(name, Path(run), int(frame), pictures.replace("#", frame))


if __name__ == "__main__":
    main()
