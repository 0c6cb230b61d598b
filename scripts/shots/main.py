"""Bakes a shot with the add-on, and renders it. scripts/make-shots runs it in Blender.

Its arguments after the add-on's two are a shot's name, a pattern for the pictures, and any frames in place
of the shot's own. The name `walker` exports that figure to the file instead.
"""

import sys
from pathlib import Path

import bpy

sys.path.insert(0, str(Path(__file__).parent))
import walker
from shots import SHOTS


def main() -> None:
    add_on, folder, name, output, *frames = sys.argv[sys.argv.index("--") + 1 :]
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    scene.frame_start = 0
    if name == "walker":
        scene.frame_end = walker.FRAMES
        walker.add_walker()
        bpy.ops.export_scene.gltf(filepath=output)
        return

    bpy.ops.preferences.addon_install(filepath=add_on)
    bpy.ops.preferences.addon_enable(module="slipface_blender")
    scene.slipface.folder = folder
    still = SHOTS[name](scene)
    if bpy.ops.slipface.bake() != {"FINISHED"}:
        sys.exit(scene.slipface.error)

    scene.render.engine, scene.render.use_motion_blur, scene.render.motion_blur_shutter = "CYCLES", True, 0.25
    scene.cycles.samples, scene.cycles.use_denoising, scene.cycles.max_bounces = 32, False, 3
    scene.view_settings.view_transform = "Standard"
    scene.render.resolution_x, scene.render.resolution_y = 1200, 600
    scene.render.image_settings.file_format = "JPEG" if output.endswith(".jpg") else "PNG"
    scene.render.image_settings.quality = 85
    bpy.ops.wm.save_as_mainfile(filepath=f"{folder}/{name}.blend")
    for frame in frames or [str(still)]:
        scene.frame_set(int(frame))
        scene.render.filepath = output.replace("#", frame)
        bpy.ops.render.render(write_still=True)


if __name__ == "__main__":
    main()
