"""What the shots share: meshes from arrays, the ground, the light and the camera."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

Point = Sequence[float]


def paint(color: Point, roughness: float = 0.6, metallic: float = 0) -> Any:
    material = bpy.data.materials.new("paint")
    material.diffuse_color = (*color, 1)
    if material.node_tree is None:
        material.use_nodes = True
    inputs = material.node_tree.nodes["Principled BSDF"].inputs
    inputs["Base Color"].default_value = material.diffuse_color
    inputs["Roughness"].default_value, inputs["Metallic"].default_value = roughness, metallic
    return material


class Parts:
    """Gathers closed tubes into one mesh."""

    def __init__(self) -> None:
        self.points: list[Any] = []
        self._faces: list[list[int]] = []
        self._looks: list[tuple[Any, bool]] = []

    def tube(self, rings: Any, material: Any, smooth: bool = True) -> range:
        """Skins rings of points, and caps both ends. Returns the numbers of its vertices."""
        rings = np.asarray(rings, float)
        numbers = len(self.points) + np.arange(rings[..., 0].size).reshape(rings.shape[:2])
        beside = np.roll(numbers, -1, axis=1)
        sides = np.stack([numbers[:-1], beside[:-1], beside[1:], numbers[1:]], axis=-1).reshape(-1, 4)
        self.points += rings.reshape(-1, 3).tolist()
        self._faces += [*sides.tolist(), numbers[0, ::-1].tolist(), numbers[-1].tolist()]
        self._looks += [(material, smooth)] * len(sides) + [(material, False)] * 2
        return range(int(numbers[0, 0]), len(self.points))

    def add_to_scene(self, name: str) -> Any:
        mesh = bpy.data.meshes.new(name)
        mesh.from_pydata(self.points, [], self._faces)
        for face, (material, smooth) in zip(mesh.polygons, self._looks, strict=True):
            if material.name not in mesh.materials:
                mesh.materials.append(material)
            face.material_index, face.use_smooth = mesh.materials.find(material.name), smooth
        made = bpy.data.objects.new(name, mesh)
        bpy.context.collection.objects.link(made)
        return made


def key(thing: Any, name: str, frame: int, value: Any) -> None:
    setattr(thing, name, value)
    thing.keyframe_insert(name, frame=frame)


def ease(value: Any) -> Any:
    """From 0 to 1, with a gentle start and end."""
    value = np.clip(value, 0, 1)
    return value * value * (3 - 2 * value)


def waves(x: Any, y: Any, length: float, seed: int) -> Any:
    """Smooth noise, mostly within 1 of 0, with features of about that length."""
    random = np.random.default_rng(seed)
    total = np.zeros_like(x)
    for heading, pitch, phase in random.uniform((0, 0.6, 0), (7, 1.7, 7), (18, 3)):
        total += np.sin((x * np.cos(heading) + y * np.sin(heading)) * math.tau * pitch / length + phase)
    return total / 6


def ripples(x: Any, y: Any) -> Any:
    """What wind leaves on a beach, in metres."""
    phase = (0.8 * x + 0.6 * y) * math.tau / 0.085 + 3.5 * waves(x, y, 0.7, 1) + waves(x, y, 0.2, 2)
    return 0.0026 * np.sin(phase + 0.4 * np.sin(phase)) * (1 + 0.5 * waves(x, y, 0.4, 3))


def add_ground(size: tuple[float, float], cells: int, heights: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    """Makes it the add-on's ground. Returns the X and the Y of its vertices."""
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=cells, y_subdivisions=round(cells * size[1] / size[0]))
    settings = bpy.context.scene.slipface
    settings.ground, settings.resolution = bpy.context.object, cells
    vertices = settings.ground.data.vertices
    points = np.empty((len(vertices), 3), np.float32)
    vertices.foreach_get("co", points.ravel())
    points[:, :2] *= np.divide(size, 2)
    points[:, 2] = heights(points[:, 0], points[:, 1])
    vertices.foreach_set("co", points.ravel())
    settings.ground.data.update()
    return points[:, 0], points[:, 1]


def touch_with(thing: Any) -> None:
    colliders = bpy.context.scene.slipface.colliders = bpy.data.collections.new("touching")
    colliders.objects.link(thing)


def add_sun(height: float, heading: float, strength: float = 4.2) -> None:
    """The angles are in degrees."""
    bpy.ops.object.light_add(type="SUN", rotation=(math.radians(90 - height), 0, math.radians(heading)))
    sun = bpy.context.object.data
    sun.energy, sun.color, sun.angle = strength, (1, 0.94, 0.85), math.radians(1.2)
    sky = bpy.context.scene.world = bpy.data.worlds.new("sky")
    if sky.node_tree is None:
        sky.use_nodes = True
    sky.node_tree.nodes["Background"].inputs[0].default_value = 0.24, 0.32, 0.46, 1


def add_camera(place: Point, target: Point, lens: float) -> Any:
    turn = (Vector(target) - Vector(place)).to_track_quat("-Z", "Y").to_euler()
    bpy.ops.object.camera_add(location=place, rotation=turn)
    bpy.context.object.data.lens = lens
    bpy.context.scene.camera = bpy.context.object
    return bpy.context.object
