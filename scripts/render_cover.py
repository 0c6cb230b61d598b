"""Bakes and renders the README's first picture with the add-on. scripts/make-cover runs it in Blender."""

import math
import sys
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

FRAMES = 150


def add_ground() -> Any:
    """A plain, with towers of sand that are about to fall."""
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=640, y_subdivisions=400)
    ground = bpy.context.object
    points = np.empty((len(ground.data.vertices), 3), np.float32)
    ground.data.vertices.foreach_get("co", points.ravel())
    points *= (8, 5, 0)
    x, y = points[:, 0], points[:, 1]
    points[:, 2] = 0.05 * np.sin(0.9 * x + 0.7 * np.sin(y)) + 0.012 * np.sin(
        14 * (x + 0.5 * y) + 3 * np.sin(1.7 * y)
    )
    for across, back, radius, height in ((-2.6, 1.6, 0.8, 2.2), (0.5, 2.0, 1.1, 2.4), (3.3, 1.0, 0.6, 1.8)):
        points[np.hypot(x - across, y - back) < radius, 2] += height
    ground.data.vertices.foreach_set("co", points.ravel())
    ground.data.update()
    return ground


def add_ball(scene: Any) -> Any:
    """It ploughs across the front, and comes to rest."""
    bpy.ops.mesh.primitive_uv_sphere_add(segments=48, ring_count=24, radius=0.42)
    ball = bpy.context.object
    bpy.ops.object.shade_smooth()
    for frame in range(scene.frame_start, scene.frame_end + 1):
        along = math.sin(min(1.1 * frame / FRAMES, 1) * math.pi / 2)
        ball.location = -5.5 + 7.2 * along, -1.3 - 0.6 * math.sin(4.2 * along - 1.9), 0.32
        ball.keyframe_insert("location", frame=frame)
    paint = bpy.data.materials.new("paint")
    paint.diffuse_color, paint.roughness = (0.03, 0.12, 0.2, 1), 0.25
    ball.data.materials.append(paint)
    return ball


def add_light_and_camera(scene: Any) -> None:
    bpy.ops.object.light_add(type="SUN", rotation=(math.radians(69), 0, math.radians(-75)))
    bpy.context.object.data.energy = 4.5
    bpy.context.object.data.color = 1, 0.93, 0.82
    scene.world = bpy.data.worlds.new("sky")
    scene.world.color = 0.16, 0.22, 0.34
    bpy.ops.object.camera_add(location=(0, -7.6, 5.4))
    scene.camera = bpy.context.object
    scene.camera.data.lens = 40
    scene.camera.rotation_euler = (
        (Vector((0, -0.15, 0)) - scene.camera.location).to_track_quat("-Z", "Y").to_euler()
    )


def main() -> None:
    add_on, folder, picture = sys.argv[sys.argv.index("--") + 1 :]
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.preferences.addon_install(filepath=add_on)
    bpy.ops.preferences.addon_enable(module="slipface_blender")
    scene = bpy.context.scene
    scene.frame_end = FRAMES
    settings = scene.slipface
    settings.ground, settings.folder, settings.resolution = add_ground(), folder, 800
    settings.colliders = bpy.data.collections.new("touching")
    settings.colliders.objects.link(add_ball(scene))
    if bpy.ops.slipface.bake() != {"FINISHED"}:
        sys.exit(settings.error)

    add_light_and_camera(scene)
    scene.frame_set(FRAMES)
    scene.render.engine = "CYCLES"
    scene.cycles.samples, scene.cycles.use_denoising, scene.cycles.max_bounces = 48, False, 3
    scene.view_settings.view_transform = "Standard"
    scene.render.resolution_x, scene.render.resolution_y = 1200, 560
    scene.render.image_settings.file_format = "JPEG"
    scene.render.image_settings.quality = 85
    scene.render.filepath = picture
    bpy.ops.render.render(write_still=True)


if __name__ == "__main__":
    main()
