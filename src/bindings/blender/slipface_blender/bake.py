"""A bake from start to end, in steps short enough to leave Blender responsive."""

import os
import shutil
import tempfile
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from .errors import BakeError
from .grid import HAS_SURFACE, Grid
from .program import find_program, run_program
from .result import make_sand, remove_sand

# The share of the progress bar at which the ground is sampled, and at which the colliders are written.
_SAMPLED, _WRITTEN = 0.05, 0.2


def _make_folder(chosen: str) -> Path:
    """A new one for each bake, so that one which fails leaves the last as it was."""
    if chosen.startswith("//") and not bpy.data.filepath:
        raise BakeError("The folder is beside the file, which has not been saved.\nSave it, or pick another.")
    parent = Path(bpy.path.abspath(chosen)).absolute()
    parent.mkdir(parents=True, exist_ok=True)
    folder = Path(tempfile.mkdtemp(prefix="bake-", dir=parent))
    folder.chmod(parent.stat().st_mode & 0o7777)
    return folder


def _arguments(scene: Any, grid: Grid, colliders: int) -> list[str]:
    options = {
        "output": "frames",
        "layers": "delta,uv",
        "format": "exr-rgb",
        "compression": "zips",
        "model": "avalanche",
        "material": scene.slipface.material,
        "cell-size": ",".join(str(side * grid.metres) for side in grid.cell),
        "frames": f"0-{scene.frame_end - scene.frame_start}",
        "fps": scene.render.fps / scene.render.fps_base,
    }
    if scene.slipface.depth > 0:
        options["sand-depth"] = scene.slipface.depth * grid.metres
    return [
        *("run", "inputs/ground.npy"),
        *(f"--{name}={value}" for name, value in options.items()),
        *(f"--collider=inputs/{index}.####.obj" for index in range(colliders)),
    ]


def _check(scene: Any, view_layer: Any) -> list[Any]:
    """Returns the colliders."""
    settings = scene.slipface
    if settings.ground is None:
        raise BakeError("There is no ground.\nPick a mesh, such as a plane.")
    if scene.frame_end <= scene.frame_start:
        raise BakeError("The scene has only one frame.\nGive it a longer frame range.")
    listed = settings.colliders.all_objects if settings.colliders else ()
    colliders = [each for each in listed if each not in (settings.ground, settings.result)]
    colliders = [each for each in colliders if each.type in HAS_SURFACE or each.is_instancer]
    for each in colliders:
        if not each.visible_get(view_layer=view_layer) and not each.hide_render:
            raise BakeError(f"{each.name} is hidden in the viewport, so its shape is unknown.\nShow it.")
    return colliders


def bake(scene: Any, view_layer: Any, chosen_program: str) -> Generator[tuple[float, bool], None, None]:
    """Yields the share that is done, and whether it is only waiting. Closing it cancels the bake."""
    settings = scene.slipface
    program = os.path.abspath(find_program(bpy.path.abspath(chosen_program)))
    view_layer.update()
    colliders = _check(scene, view_layer)
    frames = range(scene.frame_start, scene.frame_end + 1)
    shown = scene.frame_current
    folder = _make_folder(settings.folder)
    is_kept = False
    try:
        inputs = folder / "inputs"
        inputs.mkdir()
        scene.frame_set(frames[0])
        ground = settings.ground.evaluated_get(view_layer.depsgraph)
        metres = scene.unit_settings.scale_length if scene.unit_settings.system != "NONE" else 1
        grid = Grid.around(ground, settings.resolution, metres)
        heights = np.empty((grid.rows, grid.columns), np.float32)
        for y, row in enumerate(grid.sample(ground)):
            heights[y] = row
            yield _SAMPLED * y / grid.rows, False
        np.save(inputs / "ground.npy", heights * metres)

        for number, frame in enumerate(frames if colliders else ()):
            scene.frame_set(frame)
            for index, collider in enumerate(colliders):
                grid.write_collider(collider, view_layer.depsgraph, inputs / f"{index}.{number:04}.obj")
            yield _SAMPLED + (_WRITTEN - _SAMPLED) * number / len(frames), False
        scene.frame_set(shown)

        with closing(run_program([program, *_arguments(scene, grid, len(colliders))], folder)) as running:
            try:
                while True:
                    yield _WRITTEN + (1 - _WRITTEN) * next(running), True
            except StopIteration as end:
                settings.warning = end.value
        shutil.rmtree(inputs)

        name = f"{settings.ground.name} sand"
        sand = make_sand(grid, heights, folder / "frames", frames, settings.material)
        is_kept = True
        remove_sand(settings.result)
        sand.name = name
        sand["slipface_folder"] = str(folder)
        for collection in settings.ground.users_collection:
            collection.objects.link(sand)
        settings.result = sand
        settings.ground.hide_render = True
        settings.ground.hide_set(True, view_layer=view_layer)
    finally:
        if not is_kept:
            shutil.rmtree(folder, ignore_errors=True)
        scene.frame_set(shown)
